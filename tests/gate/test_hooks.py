"""The pre-commit hooks, the GitHub action and the recipes, run as their hosts run them."""

import json
import os
import re
import shlex
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
import yaml
from support import ROOT
from support.gate import FAILING, PASSING, WITH_WARNING, commit, git, spec

HOOKS = {hook["id"]: hook for hook in yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text("utf-8"))}
ACTION = yaml.safe_load((ROOT / "action.yml").read_text("utf-8"))
RECIPES = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs" / "ci.md").read_text("utf-8"), re.DOTALL)
BIN = Path(sys.executable).parent


def bash(script, **variables):
    environment = os.environ | variables | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    command = ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", script]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def run_step(name, context, **variables):
    """Runs one step of the action, and adds its outputs to the context."""
    (step,) = (step for step in ACTION["runs"]["steps"] if step["id"] == name)
    variables |= {key: context.get(expression.strip("${ }"), "") for key, expression in step["env"].items()}
    outputs = Path("outputs.txt").absolute()
    outputs.write_text("")
    run = bash(step["run"], GITHUB_OUTPUT=str(outputs), GITHUB_STEP_SUMMARY="summary.md", **variables)
    for key, _, value in (line.partition("=") for line in outputs.read_text().splitlines()):
        context[f"steps.{name}.outputs.{key}"] = value
    return run


def action(event=None, **inputs):
    """Runs the steps that follow the installation. The summary goes to summary.md."""
    context = {f"inputs.{name}": inputs.get(name, each["default"]) for name, each in ACTION["inputs"].items()}
    context |= {f"github.event.{key}": value for key, value in (event or {}).items()}
    context["steps.install.outputs.command"] = "specgen"
    context |= {"steps.install.outputs.python": sys.executable, "github.token": "token"}
    found = run_step("base", context, GITHUB_BASE_REF="main", GITHUB_SHA="", GITHUB_REF="")
    return found if found.returncode else run_step("check", context)


@pytest.fixture
def pull_request(write, monkeypatch, tmp_path):
    """The branch makes one component worse. Meanwhile main has improved another one by more."""

    def save(first, second):
        write(
            f"target: 90%\ncomponents:\n  a: {{availability: {first}}}\n\n\n  b: {{availability: {second}}}\n"
            "architectures: {main: {series: [a, b]}}",
            "origin/specs/a.yaml",
        )
        commit("origin")
        return git("-C", "origin", "rev-parse", "HEAD")

    git("init", "--initial-branch=main", "origin")
    fork = save("99.9%", "99%")
    git("-C", "origin", "switch", "--create", "topic")
    head = save("99.7%", "99%")
    git("-C", "origin", "switch", "main")
    main = save("99.9%", "99.99%")
    git("-C", "origin", "switch", "--create", "merge")
    git("-C", "origin", "merge", "--no-edit", "topic")

    def check_out(branch, *options):
        git("clone", "--branch", branch, *options, (tmp_path / "origin").as_uri(), "clone")
        monkeypatch.chdir("clone")
        return {"pull_request.base.sha": fork, "pull_request.head.sha": head}

    check_out.fork, check_out.main = fork, main
    return check_out


@pytest.mark.parametrize(("hook", "status"), [("specgen-check", 1), ("specgen-validate", 0)])
def test_a_hook_sees_the_specs_behind_a_catalogue(cli, write, hook, status):
    hook = HOOKS[hook]
    assert hook["always_run"]
    assert not hook["pass_filenames"]
    write("include: [catalog.yaml]\ntarget: 99.9%\narchitectures: {main: dns}")
    catalogue = write("components: {dns: {availability: 99%}}", "catalog.yaml")
    command = [*shlex.split(hook["entry"])[1:], *hook["args"]]
    assert cli(*command).status == status
    Path(catalogue).unlink()
    assert cli(*command).status == 2


def test_the_action_annotates_summarises_and_fails(write):
    write(FAILING)
    run = action()
    assert run.returncode == 1
    assert "::error file=spec.yaml,line=5," in run.stdout
    assert "**FAIL**" in Path("summary.md").read_text("utf-8")


def test_the_action_passes_on_each_input(write):
    write(PASSING, "my specs/a.yaml")
    commit()
    write(spec("99.89%"), "my specs/a.yaml")
    write("[", "my specs/template.yaml")
    inputs = {"paths": "my specs\n\n", "exclude": "x\ntemplate.*", "base": "HEAD", "max-regression": "10%"}
    assert action(**inputs).returncode == 0
    write(WITH_WARNING, "-b.yaml")
    run = action(
        **inputs
        | {"paths": "my specs\n-b.yaml", "target": "3 nines", "strict": "true", "max-regression": "5%"}
    )
    assert run.returncode == 2
    assert all(words in run.stdout for words in ("--target of 3 nines", "allows 5%", "--strict"))
    assert action(**inputs, strict="yes").returncode == 2


def test_the_recipes_use_only_what_is_shipped():
    for recipe in map(yaml.safe_load, RECIPES):
        for repo in recipe.get("repos", []):
            assert {hook["id"] for hook in repo["hooks"]} <= HOOKS.keys()
        for job in recipe.get("jobs", {}).values():
            for step in job["steps"]:
                if "/specgen@" in step.get("uses", ""):
                    assert step["with"].keys() <= ACTION["inputs"].keys()


@pytest.mark.parametrize("inputs", [{"max-regression": "10%"}, {"base": "auto"}])
def test_the_action_finds_and_fetches_the_first_parent_of_the_merge(pull_request, inputs):
    run = action(pull_request("merge", "--depth=1"), **inputs)
    assert run.returncode == 1
    assert f"at {pull_request.main}" in run.stdout


def test_the_action_corrects_the_stale_base_of_the_event(cli, pull_request):
    event = pull_request("merge")
    assert cli("check", ".", "--base", pull_request.fork).status == 0
    assert action(event, base=pull_request.fork).returncode == 1
    assert action(event, base="HEAD").returncode == 0
    assert action(event).returncode == 0


def test_the_action_compares_a_branch_with_its_fork_point(pull_request):
    event = pull_request("topic") | {"pull_request.base.sha": pull_request.main}
    assert f"at {pull_request.fork}" in action(event, base="auto").stdout
    git("merge", "--no-edit", "origin/main")  # now the head is a merge whose first parent is not the base
    event = {"pull_request.base.sha": pull_request.fork, "pull_request.head.sha": git("rev-parse", "HEAD")}
    assert f"at {pull_request.main}" in action(event, base="auto").stdout


@pytest.mark.parametrize("checkout", [["main"], ["topic", "--depth=1"]])
def test_the_action_does_not_pass_without_its_base(pull_request, checkout):
    run = action(pull_request(*checkout), base="auto")
    assert (run.returncode, "cannot find the base" in run.stdout) == (2, True)


def test_the_action_in_a_merge_queue_on_a_push_and_beside_the_checkout(pull_request, monkeypatch):
    event, inputs = pull_request("merge", "--depth=1"), {"max-regression": "10%"}
    assert action({"merge_group.base_sha": pull_request.main}, **inputs).returncode == 1
    assert action(**inputs).returncode == 0
    monkeypatch.chdir("..")
    assert action(event, paths="\nclone/specs/a.yaml", **inputs).returncode == 1


def test_the_action_lets_python_find_its_library(write, tmp_path):
    # It stands in for Python and for specgen, and records the library path of each call.
    program = Path(write('#!/bin/sh\necho "$LD_LIBRARY_PATH" >> calls.txt', "tool/bin/python")).absolute()
    program.chmod(0o755)
    Path("specgen-venv/bin").mkdir(parents=True)
    for name in ("python", "specgen"):
        Path("specgen-venv/bin", name).symlink_to(program)
    context = {"steps.python.outputs.python-path": str(program)}
    run_step("install", context, RUNNER_OS="Linux", RUNNER_TEMP=str(tmp_path), LD_LIBRARY_PATH="/other")
    run_step("check", context)
    assert Path("calls.txt").read_text().splitlines() == [f"{tmp_path}/tool/lib:/other"] * 4


class GitHub(BaseHTTPRequestHandler):
    """The three calls for issue comments, as GitHub's REST reference describes them."""

    def answer(self):
        server, url = self.server, urlsplit(self.path)
        server.calls.append(self.command)
        assert self.headers["Authorization"] == "Bearer token"
        status, headers, content = 200, {}, {}
        if self.command == "GET":
            assert url.path == "/repos/team/app/issues/7/comments"
            size, page = (int(parse_qs(url.query)[key][0]) for key in ("per_page", "page"))
            content = server.comments[(page - 1) * min(size, 100) :][: min(size, 100)]
            if page * size < len(server.comments):
                headers["Link"] = f'<{url.path}?page={page + 1}>; rel="next"'
        elif server.status != 200:
            status = server.status
        else:
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))["body"]
            if self.command == "POST":
                assert url.path == "/repos/team/app/issues/7/comments"
                server.comments.append({"id": len(server.comments), "body": body, "user": {"type": "Bot"}})
            else:
                server.comments[int(url.path.removeprefix("/repos/team/app/issues/comments/"))]["body"] = body
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    do_GET = do_POST = do_PATCH = answer

    def log_message(self, *arguments):
        pass


@pytest.fixture
def github(monkeypatch, write):
    server = HTTPServer(("127.0.0.1", 0), GitHub)
    server.comments, server.calls, server.status = [], [], 200
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    monkeypatch.setenv("GITHUB_API_URL", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("GITHUB_REPOSITORY", "team/app")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    write(PASSING)
    commit()
    server.push = lambda: action({"pull_request.number": "7"}, comment="true", base="HEAD")
    yield server
    server.shutdown()
    server.server_close()


def test_one_comment_is_kept_up_to_date(github, write):
    assert (github.push().returncode, github.comments) == (0, [])
    write(spec("99.8%"))
    assert github.push().returncode == 1
    (comment,) = github.comments
    text = comment["body"].replace("\\", "")
    assert (
        text.index("8.76 h → 17.5 h")
        < text.index("availability from 99.9% to 99.8%")
        < text.index("**FAIL**")
    )
    # A person quotes it, and it moves to the second page.
    others = [{"id": n, "body": comment["body"], "user": {"type": "User"}} for n in range(120)]
    github.comments[:], github.calls[:] = [*others, comment | {"id": 120}], []
    write(PASSING)
    assert github.push().returncode == 0
    assert github.calls == ["GET", "GET", "PATCH"]
    assert ["FAIL" in each["body"] for each in github.comments] == [True] * 120 + [False]


@pytest.mark.parametrize(("status", "level"), [(403, "notice"), (500, "warning")])
def test_a_comment_that_is_refused_does_not_fail_the_job(github, write, status, level):
    github.status = status
    write(spec("99.99%"))
    run = github.push()
    assert (run.returncode, github.calls, f"::{level}::" in run.stdout) == (0, ["GET", "POST"], True)


@pytest.mark.parametrize(("branch", "status"), [("topic", 1), ("merge", 1), ("main", 0)])
def test_the_gitlab_recipe_in_each_kind_of_pipeline(pull_request, branch, status):
    (job,) = (yaml.safe_load(recipe)["availability"] for recipe in RECIPES if "codequality" in recipe)
    assert {"if": "$CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH"} in job["rules"]
    pull_request(branch)
    run = bash(
        "\n".join(job["script"]),
        CI_MERGE_REQUEST_DIFF_BASE_SHA="" if branch == "main" else pull_request.fork,
        CI_MERGE_REQUEST_TARGET_BRANCH_SHA=pull_request.main if branch == "merge" else "",
    )
    reports = {kind: Path(path).read_text("utf-8") for kind, path in job["artifacts"]["reports"].items()}
    assert run.returncode == status
    assert [each["check_name"] for each in json.loads(reports["codequality"])] == [
        "specgen/regression"
    ] * status
    assert reports["junit"].count("<failure") == status


@pytest.mark.parametrize("hook", HOOKS.values(), ids=HOOKS)
def test_a_hook_runs_once_for_a_commit_and_passes_over_ignored_files(cli, write, hook):
    assert {"pre-commit", "prepare-commit-msg", "commit-msg", "post-commit"} & {*hook["stages"]} == {
        "pre-commit"
    }
    write(PASSING, "specs/a.yaml")
    write("scratch.yaml", ".gitignore")
    write("[", "specs/scratch.yaml")
    commit()
    assert cli(*shlex.split(hook["entry"])[1:], "specs").status == 0
