name: specgen check
description: Fail if a design is below its availability target, with annotations and a job summary.

inputs:
  paths:
    description: Specs, and folders to search for specs, one on each line.
    default: .
  exclude:
    description: Globs to leave out of the search, one on each line.
    default: ""
  target:
    description: A minimum target for every spec, such as 99.9%.
    default: ""
  base:
    description: >-
      The git revision to compare each spec with, which must have been fetched. With `auto`, the action
      finds the base of the pull request by itself.
    default: ""
  max-regression:
    description: >-
      How much downtime may grow since the base, such as 10%. If you give it, `base` defaults to `auto`.
      If you give only `base`, any growth fails.
    default: ""
  strict:
    description: Whether warnings fail, true or false.
    default: "false"
  comment:
    description: >-
      Whether to keep one comment on the pull request up to date, true or false. It needs the permission
      `pull-requests: write`. If it is true, `base` defaults to `auto`.
    default: "false"

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v7
      with:
        python-version: "3.12"
        update-environment: false  # later steps of the job keep their own Python

    - id: install
      name: Install specgen
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        # On self-hosted Linux runners Python needs this to find its own library. setup-python would have
        # set it for the whole job; here it is set for this action's steps alone.
        if [ "$RUNNER_OS" = Linux ]; then
          export LD_LIBRARY_PATH="${PYTHON%/bin/*}/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
          echo "library-path=$LD_LIBRARY_PATH" >> "$GITHUB_OUTPUT"
        fi
        venv="$RUNNER_TEMP/specgen-venv"
        "$PYTHON" -m venv "$venv"
        bin="$venv/bin"
        [ -d "$bin" ] || bin="$venv/Scripts"
        "$bin/python" -m pip install --quiet --disable-pip-version-check "$GITHUB_ACTION_PATH"
        echo "command=$bin/specgen" >> "$GITHUB_OUTPUT"
        echo "python=$bin/python" >> "$GITHUB_OUTPUT"

    # Inputs come in through the environment, so that none is ever read as shell code.
    - id: base
      name: Find the base
      shell: bash
      env:
        PATHS: ${{ inputs.paths }}
        BASE: ${{ inputs.base }}
        MAX_REGRESSION: ${{ inputs.max-regression }}
        COMMENT: ${{ inputs.comment }}
        EVENT_BASE: ${{ github.event.pull_request.base.sha }}
        EVENT_HEAD: ${{ github.event.pull_request.head.sha }}
        QUEUE_BASE: ${{ github.event.merge_group.base_sha }}
      run: |
        has() { git cat-file -e "$1^{commit}" 2> /dev/null; }

        # The event's base.sha can be older than the commit into which GitHub merged the pull request.
        # Improvements made in between would then hide a regression.
        pull_request_base() {
          local head parents tips=()
          head=$(git rev-parse HEAD) || return
          # The commit itself names its parents, even where a shallow clone lacks them.
          read -r -a parents <<< "$(git cat-file commit HEAD | sed -n '1,/^$/s/^parent //p' | tr '\n' ' ')"
          if [ "${parents[1]:-}" = "$EVENT_HEAD" ] ||
            { [ "$head" = "$GITHUB_SHA" ] && [[ "$GITHUB_REF" = refs/pull/*/merge ]]; }; then
            echo "${parents[0]}"
          elif git merge-base --is-ancestor "$EVENT_HEAD" HEAD; then
            # The branch itself is checked out, so the base is the point where it leaves its target.
            for tip in "$EVENT_BASE" "refs/remotes/origin/$GITHUB_BASE_REF"; do
              if has "$tip"; then tips+=("$tip"); fi
            done
            git merge-base HEAD "${tips[@]}"
          else
            return 1
          fi
        }

        if ! git rev-parse --git-dir > /dev/null 2>&1; then  # the checkout is in a folder of the workspace
          read -r first < <(grep '[^[:space:]]' <<< "$PATHS") || true
          [ -d "$first" ] || first=$(dirname -- "$first")
          cd -- "$first" 2> /dev/null || true
        fi
        base=${BASE:-${MAX_REGRESSION:+auto}}
        case "$COMMENT" in
          true | True | TRUE) base=${base:-auto} ;;
          false | False | FALSE | "") ;;
          *) echo "::error::the input 'comment' must be true or false"; exit 2 ;;
        esac
        if [ "$base" = auto ] && [ -z "$EVENT_BASE" ]; then
          base=$QUEUE_BASE
          [ -n "$base" ] || echo "This event is not a pull request, so only the targets are judged."
        elif [ "$base" = auto ]; then
          if ! base=$(pull_request_base 2> /dev/null); then
            echo "::error::cannot find the base; check out the pull request's merge commit, or its head with 'fetch-depth: 0'"
            exit 2
          fi
        elif [ -n "$base" ] && [ "$base" = "$EVENT_BASE" ]; then
          base=$(pull_request_base 2> /dev/null) || base=$BASE
        fi
        # If this fetch fails, the next step says what to do.
        if [ -n "$base" ] && [ "$base" != "$BASE" ] && ! has "$base"; then
          git fetch --quiet --no-tags --no-recurse-submodules --depth=1 origin "$base" || true
        fi
        echo "revision=${base//$'\n'/}" >> "$GITHUB_OUTPUT"

    - id: check
      name: Check the specs
      shell: bash
      env:
        SPECGEN: ${{ steps.install.outputs.command }}
        PYTHON_LIBRARIES: ${{ steps.install.outputs.library-path }}
        PATHS: ${{ inputs.paths }}
        EXCLUDE: ${{ inputs.exclude }}
        TARGET: ${{ inputs.target }}
        BASE: ${{ steps.base.outputs.revision }}
        MAX_REGRESSION: ${{ inputs.max-regression }}
        STRICT: ${{ inputs.strict }}
        COMMENT: ${{ inputs.comment }}
        PYTHON: ${{ steps.install.outputs.python }}
        PULL_REQUEST: ${{ github.event.pull_request.number }}
        GITHUB_TOKEN: ${{ github.token }}
      run: |
        [ -z "$PYTHON_LIBRARIES" ] || export LD_LIBRARY_PATH="$PYTHON_LIBRARIES"
        arguments=()
        [ -z "$TARGET" ] || arguments+=("--target=$TARGET")
        [ -z "$BASE" ] || arguments+=("--base=$BASE")
        [ -z "$BASE" ] || [ -z "$MAX_REGRESSION" ] || arguments+=("--max-regression=$MAX_REGRESSION")
        case "$STRICT" in
          true | True | TRUE) arguments+=(--strict) ;;
          false | False | FALSE | "") ;;
          *) echo "::error::the input 'strict' must be true or false"; exit 2 ;;
        esac
        while read -r line; do [ -z "$line" ] || arguments+=("--exclude=$line"); done <<< "$EXCLUDE"
        arguments+=(--)
        while read -r line; do [ -z "$line" ] || arguments+=("$line"); done <<< "$PATHS"

        # The second run gives the verdict, and says in the log whatever went wrong in the first.
        summary=$(mktemp)
        "$SPECGEN" check --format markdown "${arguments[@]}" > "$summary" 2> /dev/null || true
        cat "$summary" >> "$GITHUB_STEP_SUMMARY"
        if [ -n "$PULL_REQUEST" ] && [[ "$COMMENT" = [Tt]* ]]; then
          # -I keeps the checkout's own files from being imported beside the token.
          "$PYTHON" -I -m specgen.gate.comment "$PULL_REQUEST" "$summary" || true
        fi
        rm -f "$summary"
        "$SPECGEN" check --format github "${arguments[@]}"
