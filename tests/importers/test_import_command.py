"""What holds for every kind of file."""

import csv
import io
import json
import random
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from support import ROOT

import specgen
from specgen.importers import limits

SAMPLE = ROOT / "examples" / "import"
LOG = "start,hours,service\n2024-01-01,1,db\n2024-02-01,1,db\n"
NAMES = [
    "no",
    "1.10",
    "010",
    "a: b # c",
    "*x",
    "<<",
    'say "hi" \\',
    "{{ 7*7 }}",
    "<b>é</b> 🧑‍🎨",
    "- x",
    "zone",
]


def test_names_stay_text(imported):
    rows = io.StringIO()
    records = [[f"2024-01-{day:02}", 1, name] for day, name in enumerate(NAMES, 1)]
    csv.writer(rows).writerows([["start", "hours", "service"], *records])
    text, spec = imported(rows.getvalue())
    assert list(spec.components) == list(yaml.safe_load(text)["components"]) == ["input0", *NAMES]
    services = {name: {"scale": 2, "environment": {"A\nb: c": "db"}} for name in NAMES} | {"db": {}}
    assert set(imported(yaml.safe_dump({"services": services}))[1].components) == {*NAMES, "db", "host"}


def test_the_result_can_be_included(cli, write):
    assert cli("import", write(LOG, "log.csv"), "-o", "measured.yaml").status == 0
    spec = specgen.load(write("include: measured.yaml\narchitectures: {main: db}"))
    assert specgen.evaluate(spec).architectures["main"].unavailability == pytest.approx(2 / 745, rel=1e-3)
    assert not spec.warnings


def test_nothing_is_overwritten_or_half_written(cli, write):
    log, output = write(LOG, "log.csv"), write("mine", "out.yaml")
    assert "--force" in cli("import", log, "-o", output).err
    assert cli("import", log, write("Dear all,", "letter.txt"), "-o", output, "--force").status == 2
    assert cli("import", log, "-o", log, "--force").status == 2
    assert (Path(output).read_text(), Path(log).read_text()) == ("mine", LOG)
    assert cli("import", log, "-o", output, "--force").status == 0
    assert "components:" in Path(output).read_text()


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(LOG.encode())))
    assert list(json.loads(cli("import", "-", "--format", "json").out)["components"]) == ["history", "db"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--from", "01/02/2024"], "could be 1 February 2024 or 2 January 2024"),
        (["--from", "2024-02-01", "--to", "2024-01-01"], "--to must be later"),
        (["--from", "2030-01-01"], "outside the period"),
        (["--timezone", "../Mars"], "--timezone"),
        (["--encoding", "base64"], "--encoding"),
        (["--start-column", "strat"], "did you mean 'start'?"),
        (["--entry", "db"], "--entry"),
    ],
)
def test_bad_flags(refusal, flags, words):
    assert words in refusal(LOG, *flags)


@pytest.mark.parametrize(
    ("limit", "size", "text"),
    [
        ("FILE_BYTES", 10, LOG),
        ("RECORDS", 1, LOG),
        ("COMPONENTS", 0, LOG),
        ("YAML_DEPTH", 3, "kind: [[[[a]]]]"),
        ("YAML_VALUES", 30, "kind: &a [1, 2, 3]\nb: &b [*a, *a, *a]\nc: [*b, *b, *b]"),
    ],
)
def test_limits_are_enforced_and_stated(refusal, monkeypatch, limit, size, text):
    assert f"| {getattr(limits, limit):,} |" in (ROOT / "docs" / "import.md").read_text("utf-8")
    monkeypatch.setattr(limits, limit, size)
    assert "over the limit" in refusal(text)


@pytest.mark.parametrize("name", ["manifests.yaml", "incidents.csv"])
def test_damaged_files_never_crash(cli, write, name):
    chance, pieces = random.Random(name), re.split(r"(\b)", (SAMPLE / name).read_text("utf-8"))
    for _ in range(60):
        damaged = list(pieces)
        for index in chance.sample(range(len(pieces)), 2):
            damaged[index] = chance.choice(
                ["", "0", "[]", "{}", "null", "-1", "9" * 30, chance.choice(pieces)]
            )
        run = cli("import", write("".join(damaged), name))
        assert run.status in (0, 2), run.err


def test_the_readme_leads_from_the_sample_to_a_draft(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    command = shlex.split(
        re.search(r"^specgen (import .*) -o", (ROOT / "README.md").read_text("utf-8"), re.M)[1]
    )
    assert cli(*command, "-o", tmp_path / "shop.yaml").status == 0
    assert (
        "incidents.csv, 2025-01-09 to 2025-12-11, 4 outages"
        in specgen.load(tmp_path / "shop.yaml").components["payments"].source
    )
    assert cli("check", tmp_path / "shop.yaml").status == 0
    assert "open question" in cli("check", "--strict", tmp_path / "shop.yaml").err


def test_check_loads_nothing_of_the_importers():
    script = "import sys; from specgen.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "check", ROOT / "examples" / "chain.yaml"]
    modules = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert "specgen.gate" in modules
    assert not {"specgen.importers", "scipy", "dateutil"} & modules
