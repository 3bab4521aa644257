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
    description: A floor under each spec's own target, such as 99.9%.
    default: ""
  base:
    description: A git revision to compare each spec with. It must have been fetched.
    default: ""
  max-regression:
    description: How much downtime may grow since `base`, such as 10%. Without it, any growth fails.
    default: ""
  strict:
    description: Whether warnings fail, true or false.
    default: "false"

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v5
      with:
        python-version: "3.12"
        update-environment: false  # later steps of the job keep their own Python

    - id: install
      name: Install specgen
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        venv="$RUNNER_TEMP/specgen-venv"
        "$PYTHON" -m venv "$venv"
        bin="$venv/bin"
        [ -d "$bin" ] || bin="$venv/Scripts"
        "$bin/python" -m pip install --quiet --disable-pip-version-check "$GITHUB_ACTION_PATH"
        echo "command=$bin/specgen" >> "$GITHUB_OUTPUT"

    # Inputs come in through the environment, so that none is ever read as shell code.
    - id: check
      name: Check the specs
      shell: bash
      env:
        SPECGEN: ${{ steps.install.outputs.command }}
        PATHS: ${{ inputs.paths }}
        EXCLUDE: ${{ inputs.exclude }}
        TARGET: ${{ inputs.target }}
        BASE: ${{ inputs.base }}
        MAX_REGRESSION: ${{ inputs.max-regression }}
        STRICT: ${{ inputs.strict }}
      run: |
        arguments=()
        [ -z "$TARGET" ] || arguments+=("--target=$TARGET")
        [ -z "$BASE" ] || arguments+=("--base=$BASE")
        [ -z "$MAX_REGRESSION" ] || arguments+=("--max-regression=$MAX_REGRESSION")
        case "$STRICT" in
          true | True | TRUE) arguments+=(--strict) ;;
          false | False | FALSE | "") ;;
          *) echo "::error::the input 'strict' must be true or false"; exit 2 ;;
        esac
        while read -r line; do [ -z "$line" ] || arguments+=("--exclude=$line"); done <<< "$EXCLUDE"
        arguments+=(--)
        while read -r line; do [ -z "$line" ] || arguments+=("$line"); done <<< "$PATHS"

        # The second run gives the verdict, and says in the log whatever went wrong in the first.
        "$SPECGEN" check --format markdown "${arguments[@]}" >> "$GITHUB_STEP_SUMMARY" 2> /dev/null || true
        "$SPECGEN" check --format github "${arguments[@]}"
