"""report, evaluate, init and schema from the command line, and the public API."""

import dataclasses
import json
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import jsonschema
import pytest
from support import EXAMPLES, ROOT, SWEPT_EXAMPLES
from support.documents import SMALL

import specgen
from specgen.report import view


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_passes_its_gate(cli, path):
    assert cli("check", "--strict", path).status == 0


@pytest.mark.parametrize("path", SWEPT_EXAMPLES, ids=lambda path: path.stem)
def test_the_results_of_each_example_fit_their_schema(cli, path):
    schema = json.loads(cli("schema", "results").out)
    results = json.loads(cli("evaluate", path, "--format", "json").out)
    jsonschema.validate(results, schema)
    assert results.keys() == schema["properties"].keys()
    described = (
        schema["$defs"]["metrics"]["properties"].keys() | schema["$defs"]["architecture"]["properties"].keys()
    )
    assert all(each.keys() == described for each in results["architectures"].values())


def test_evaluate_names_the_component_that_leaves_a_figure_unknown(cli, write):
    path = write(
        "components: {cdn: {availability: 99.9%}, a: {mtbf: 1y, mttr: 1h}}\n"
        "architectures: {x: {series: [cdn, a]}}"
    )
    assert "no mttr or mtbf is given for 'cdn'" in cli("evaluate", path).out
    result = json.loads(cli("evaluate", path, "--format", "json").out)["architectures"]["x"]
    assert (result["mtbf_hours"], result["components_without_mttr"]) == (None, ["cdn"])


def test_init_writes_a_spec_that_passes_and_never_overwrites(cli, write):
    assert cli("init").status == 0
    assert cli("check", "--strict", "spec.yaml").status == 0
    run = cli("init", write("mine", "own.yaml"))
    assert (run.status, Path("own.yaml").read_text()) == (2, "mine")
    assert "exists" in run.err


def test_version_and_usage(cli):
    assert cli("--version") == (0, f"specgen {specgen.__version__}\n", "")
    assert cli().status == cli("frobnicate").status == cli("evaluate").status == 2


def test_a_crash_never_reads_as_a_verdict(cli, write, monkeypatch):
    class Panic(BaseException):
        pass

    def panic(_):
        raise Panic

    monkeypatch.setattr("specgen.cli.evaluate.evaluate", panic)
    monkeypatch.delenv("SPECGEN_DEBUG")
    run = cli("evaluate", write(SMALL))
    assert run.status == 3
    assert "Traceback" not in run.err


def test_report_writes_html_by_default_and_the_extension_picks_the_format(cli, write):
    assert cli("report", write(SMALL, "designs/shop.yaml")).out == "Wrote shop.html\n"
    assert cli("report", "designs/shop.yaml", "-o", "new/a.MD").status == 0
    assert Path("shop.html").read_text("utf-8").startswith("<!DOCTYPE html>")
    assert Path("new/a.MD").read_text("utf-8").startswith("# Small service")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-o", "out.docx"], "end it with .html, .pdf or .md"),
        (["-o", "spec.yaml/out.html"], "cannot write"),
        (["--templates", "nowhere"], "holds no template"),
        (["--templates", "own", "-o", "own/summary.html"], "is an input"),
        (["--templates", "own"], "own/summary.html:2:1: this template fails"),
        (["--templates", "bad"], "bad/appendix.html:1:1: this template fails"),
    ],
)
def test_a_bad_request_is_explained_and_the_old_report_is_kept(cli, write, arguments, words):
    write("first line\n{{ report.no_such_thing }}", "own/summary.html")
    write("{% if %}", "bad/appendix.html")
    write("the old report", "spec.html")
    run = cli("report", write(SMALL), *arguments)
    assert (run.status, Path("spec.html").read_text()) == (2, "the old report")
    assert words in run.err


def test_any_one_template_or_the_stylesheet_can_be_replaced(cli, write):
    write('<p>Ours: {{ report.title }}</p>{% include "default/summary.html" %}', "own/summary.html")
    write("#top > h1 {color: teal}", "own/style.css")
    assert cli("report", write(SMALL), "--templates", "own").status == 0
    html = Path("spec.html").read_text("utf-8")
    assert "<p>Ours: Small service</p>" in html
    assert "meets its target" in html and "Method and limits" in html
    assert "#top > h1 {color: teal}" in html and ".verdict {" not in html


def test_verify_sets_the_simulation_beside_the_model(cli, write):
    assert cli("report", write(SMALL.replace("4000h", "40h")), "--verify", "-o", "out.md").status == 0
    section = Path("out.md").read_text("utf-8").partition("by simulation")[2]
    assert "| main | 3.02 days |" in section  # (4/44)² of a year
    assert "✓ yes" in section


def test_without_pango_the_rest_is_written_and_pdf_says_what_to_install(write):
    script = """if True:
        import sys, cffi
        def missing(*_): raise OSError("cannot load library")
        cffi.FFI.dlopen = missing
        from specgen.cli import main
        sys.exit(main(["report", "spec.yaml", "-o", "a.pdf", "-o", "a.html"]))
    """
    write(SMALL)
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (3, "Wrote a.html\n")
    assert all(
        words in run.stderr
        for words in ("apt install", "brew install", "DYLD_FALLBACK_LIBRARY_PATH", "UCRT64")
    )
    assert "Traceback" not in run.stderr and not Path("a.pdf").exists()


def test_watch_rebuilds_when_an_include_changes_and_outlives_an_error(write):
    def built():
        return next(True for line in process.stderr if "watching" in line)

    def save(text):
        time.sleep(0.02)  # so that the file's time differs
        Path(write(text, "draft")).replace("parts.yaml")

    save("components: {a: {availability: 99%}}")
    write("include: parts.yaml\narchitectures: {main: a}")
    command = [sys.executable, "-m", "specgen", "report", "spec.yaml", "--watch", "-o", "out.md"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True) as process:
        watchdog = threading.Timer(60, process.kill)
        watchdog.start()
        try:
            assert built() and "available 99% of" in Path("out.md").read_text("utf-8")
            save("components: {a: {availability: lots}}")
            assert built() and "available 99% of" in Path("out.md").read_text("utf-8")
            save("components: {a: {availability: 97%}}")
            assert built() and "available 97% of" in Path("out.md").read_text("utf-8")
        finally:
            watchdog.cancel()
            process.terminate()


def test_the_python_api(write):
    spec = specgen.load(write(SMALL))
    result = specgen.evaluate(spec).architectures["main"]
    assert result.unavailability == pytest.approx((4 / 4004) ** 2)
    assert isinstance(result, specgen.ArchitectureMetrics)
    assert specgen.render(spec, "markdown").startswith(b"# Small service")
    with pytest.raises(specgen.UsageError, match="docx"):
        specgen.render(spec, "docx")
    with pytest.raises(specgen.SpecError) as error:
        specgen.loads("components: {}\narchitectures: {main: nothing}", "mine.yaml")
    assert str(error.value.messages[0].location) == "mine.yaml:2:23"


def test_the_manual_names_the_public_api_and_every_template_variable():
    api, report = ((ROOT / "docs" / name).read_text("utf-8") for name in ("api.md", "templates.md"))
    assert [name for name in specgen.__all__ if f"`{name}" not in api] == []
    for kind in filter(dataclasses.is_dataclass, vars(view).values()):
        (line,) = [line for line in report.splitlines() if line.startswith(f"| {kind.__name__} |")]
        assert set(re.findall(r"`(\w+)`", line)) == {field.name for field in dataclasses.fields(kind)}


def test_the_readme_spec_has_the_downtime_that_the_readme_says():
    readme = (ROOT / "README.md").read_text("utf-8")
    spec = specgen.loads(re.search(r"```yaml\n(.*?)```", readme, re.DOTALL)[1])
    results = specgen.evaluate(spec)
    pair = results.architectures["standby"].downtime_minutes_per_year
    assert f"it has {pair - results.components['dns'].downtime_minutes_per_year:.0f} minutes" in readme
    assert f"pair {(4 / 4004) ** 2 * 8760 * 3600:.0f} seconds" in readme


def test_links_between_the_docs_land():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
