"""Each format, read back as its consumer reads it."""

import json
import re
import sys
from urllib.parse import unquote
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt
from support.gate import BROKEN, FAILING, PASSING, WITH_WARNING, git, spec

NAME = "<b>a|b</b> & `c` *d* [e](f) $g$ %0A ]]> @all #1 \\"
PATH = "odd/a,b::c%0A.yaml"


@pytest.fixture
def check(cli, write):
    write(spec(target="99.99%", name=json.dumps(NAME + "\n::error::\x1b")), PATH)
    write(BROKEN, "broken.yaml")
    write(WITH_WARNING, "fine.yaml")
    write("other: file", "other.yaml")

    def output(format):
        run = cli("check", ".", "--format", format)
        assert run.status == 2
        assert "\x1b" not in run.out + run.err
        return run.out

    return output


def test_json(check):
    result = json.loads(check("json"))
    assert (result["status"], result["skipped"]) == ("error", ["other.yaml"])
    assert [each["status"] for each in result["specs"]] == ["error", "passed", "failed"]
    assert list(result["specs"][2]["architectures"].values()) == [
        {
            "status": "failed",
            "availability": pytest.approx(0.999),
            "unavailability": pytest.approx(0.001),
            "nines": pytest.approx(3),
            "downtime_minutes_per_year": pytest.approx(525.6),
            "target": pytest.approx(0.9999),
            "meets_target": False,
            "excess_downtime_minutes_per_year": pytest.approx(525.6 - 52.56),
            "method": "exact",
            "precision": None,
            "largest_cause": "failure",
            "miss_probability": None,
            "base": None,
            "journeys": {},
            "scenarios": {},
        }
    ]
    (failure,) = (each for each in result["findings"] if each["level"] == "failure")
    assert (failure["rule"], failure["path"], failure["line"], failure["column"]) == ("target", PATH, 5, 3)


def test_junit(check):
    root = ElementTree.fromstring(check("junit").encode())
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["5", "1", "1"]
    assert [(suite.get("failures"), suite.get("errors")) for suite in root] == [
        ("0", "1"),
        ("0", "0"),
        ("1", "0"),
    ]
    assert len({(case.get("classname"), case.get("name")) for case in root.iter("testcase")}) == 5
    failure = root.find(".//failure")
    assert NAME in failure.get("message")
    assert failure.text.startswith(f"{PATH}:5:3:")


def annotations(output):
    for line in output.splitlines()[:-1]:
        command, properties, message = re.fullmatch(r"::(\w+) (.*?)::(.*)", line).groups()
        pairs = (pair.split("=", 1) for pair in properties.split(","))
        yield command, {key: unquote(value) for key, value in pairs}, unquote(message)


def test_github(check):
    found = [(command, at["file"], at["line"], text) for command, at, text in annotations(check("github"))]
    assert [each[:3] for each in found if each[0] == "error"] == [
        ("error", "broken.yaml", "5"),
        ("error", PATH, "5"),
    ]
    assert ("warning", "fine.yaml", "3") in [each[:3] for each in found]
    assert NAME in found[1][3]


def test_github_gets_the_worst_findings_first(cli, write):
    write(PASSING + "".join(f"  broken{index}: nothing{index}\n" for index in range(12)), "a.yaml")
    for index in range(12):
        write(WITH_WARNING, f"b{index}.yaml")
        write(spec(f"99.{80 - index}%", "99.9%"), f"c{index:02}.yaml")
    output = cli("check", ".", "--strict", "--format", "github").out
    files = [at["file"] for _, at, _ in annotations(output)]
    assert files[:13] == ["a.yaml", *(f"c{index:02}.yaml" for index in reversed(range(12)))]
    assert [name[0] for name in files[13:]] == ["a"] * 11 + ["b"] * 12 + ["c"] * 12  # errors, then warnings
    assert "only the worst 10" in output.splitlines()[-1]


def test_jenkins_finds_the_name_of_the_spec_after_the_last_dot(cli, write):
    for name in (".ci/v1.2/shop.eu.yaml", "specs/shop.yaml", "specs/shop.yml", "top.yaml"):
        write(PASSING, name)
    root = ElementTree.fromstring(cli("validate", ".", "--format", "junit").out.encode())
    assert [case.get("classname").rpartition(".")[::2] for case in root.iter("testcase")] == [
        ("_ci.v1_2", "shop_eu"),
        ("specs", "shop"),
        ("specs", "shop (2)"),
        ("", "top"),
    ]


def test_gitlab(check):
    issues = json.loads(check("gitlab"))
    assert [each["severity"] for each in issues] == ["blocker", "minor", "minor", "critical"]
    assert len({each["fingerprint"] for each in issues}) == len(issues)
    assert issues[-1]["location"] == {"path": PATH, "lines": {"begin": 5}}
    assert issues[-1]["check_name"] == "specgen/target"
    assert NAME in issues[-1]["description"]


def test_a_fingerprint_outlives_an_edit(cli, write):
    before, after = (
        json.loads(cli("check", write(text), "--format", "gitlab").out)[-1]
        for text in (FAILING, "title: Moved down\n" + spec("99.8%", "99.99%"))
    )
    assert before["fingerprint"] == after["fingerprint"]
    assert before["location"] != after["location"]


def test_code_hosts_get_paths_from_the_top_of_the_repository(cli, write, monkeypatch):
    write(FAILING, "team/spec.yaml")
    git("init")
    monkeypatch.chdir("team")
    assert json.loads(cli("check", ".", "--format", "gitlab").out)[0]["location"]["path"] == "team/spec.yaml"
    assert "::error file=team/spec.yaml," in cli("check", "./spec.yaml", "--format", "github").out


def test_markdown(check):
    page = ElementTree.fromstring(f"<p>{MarkdownIt().enable('table').render(check('markdown'))}</p>")
    assert {each.tag for each in page.iter()}.isdisjoint({"a", "b", "code", "em"})
    rows = [["".join(cell.itertext()) for cell in row] for row in page.find(".//tbody")]
    assert [row[:2] for row in rows] == [["error", "broken.yaml"], ["FAIL", PATH], ["pass", "fine.yaml"]]
    assert "@all" not in rows[1][2]
    assert rows[1][2].replace("\u2060", "").startswith(NAME)
    assert rows[1][3:] == ["99.9%", "99.99%", "8.76 h"]


def test_long_markdown_fits_a_comment_and_keeps_the_failures(cli, write):
    write(PASSING + "".join(f"  {'x' * 200}{index}: node\n" for index in range(400)), "a.yaml")
    write(FAILING, "z.yaml")
    output = cli("check", ".", "--format", "markdown").out
    assert len(output) < 65_536
    assert "| **FAIL** | z.yaml |" in output
    assert re.search(r"and \d+ more", output)


@pytest.mark.parametrize("command", ["check", "validate"])
def test_every_format_says_that_no_spec_was_found(cli, write, command):
    def output(format):
        return cli(command, ".", "--format", format).out

    assert json.loads(output("json"))["status"] == "error"
    assert ElementTree.fromstring(output("junit").encode()).get("errors") == "1"
    assert json.loads(output("gitlab"))[0]["severity"] == "blocker"
    assert output("github").startswith("::error title=")
    assert "FAILED" in output("markdown")


def test_a_clean_run_is_an_empty_code_quality_report(cli, write):
    assert cli("check", write(PASSING), "--format", "gitlab") == (0, "[]\n", "")


def test_colour_and_progress_only_on_a_terminal(cli, write, monkeypatch):
    write(PASSING, "a.yaml")
    write(PASSING, "b.yaml")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    piped = cli("check", ".")
    assert "\x1b" not in piped.out
    assert not piped.err
    for stream in (sys.stdout, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    shown = cli("check", ".")
    assert "\x1b[32mpass" in shown.out
    assert "1 of 2 files\r" in shown.err
    monkeypatch.setenv("NO_COLOR", "1")
    assert cli("check", ".").out == piped.out
