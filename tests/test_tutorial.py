"""Follows the tutorial as a reader would, and compares what specgen prints with what the page shows."""

import re
import shlex
import subprocess
from pathlib import Path

from support import ROOT

BLOCKS = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text("utf-8"), re.DOTALL)


def edited(text, diff):
    lines = diff.splitlines(keepends=True)
    before = "".join(line[1:] for line in lines if not line.startswith("+"))
    assert text.count(before) == 1
    return text.replace(before, "".join(line[1:] for line in lines if not line.startswith("-")))


def assert_shows(printed, shown):
    """The page may leave lines out, and writes `...` for a part of a line. Columns may be of any width."""
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    for line in shown:
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("...")))
        assert any(re.fullmatch(pattern, each) for each in lines), f"{line!r} is not in:\n{printed}"


def test_the_tutorial_leads_from_a_failing_gate_to_a_pdf(cli, write):
    statuses = []
    write((ROOT / "examples" / "import" / "incidents.csv").read_text("utf-8"), "incidents.csv")
    for language, text in BLOCKS:
        if language == "yaml":
            write(text)
        elif language == "diff":
            write(edited(Path("spec.yaml").read_text("utf-8"), text))
        else:
            for step in re.split(r"(?m)^\$ ", text)[1:]:
                command, *shown = step.splitlines()
                if command == "echo $?":
                    assert shown == [str(statuses[-1])]
                else:
                    run = cli(*shlex.split(command.removeprefix("specgen ")))
                    assert_shows(run.err + run.out, shown)
                    statuses.append(run.status)
    assert [status for status in statuses if status] == [1]
    first_page = subprocess.check_output(["pdftotext", "-l", "1", "review.pdf", "-"], text=True)
    assert "standby" in first_page
    assert "99.9962%" in first_page
