"""Each comparison. It checks the answers first, then gives its lines of the table."""

import json
import math
import re
import shutil
import statistics
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import grids
import histories
import tiers
import yaml
from measure import Command, Failed, Skipped, Stopwatch, output_of

import specgen
from specgen.simulation.simulator import simulate_architecture

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.regional_services import service_design
from support.terraform import plan, web_stack

HERE = Path(__file__).resolve().parent
TYPICAL = HERE.parent / "examples" / "checkout.yaml"
PLATFORM = HERE.parent / "examples" / "platform.yaml"
CHOICES = HERE.parent / "tests" / "references" / "choices.yaml"
PEERS = HERE.parent / "build" / "peers"
SPECGEN = Path(sys.executable).with_name("specgen")

_UNTUNED_SEEDS = range(7_000, 7_040)  # which no test uses, so that nothing is fitted to them
_SCRAM = ["scram", "--bdd", "--probability", "true", "-l", "1"]
_SCRAM_DIGITS = 1e-5
_PRINT_HTML = """\
import sys, specgen, specgen.report.document as d
sys.stdout.buffer.write(d.Document(d.explain(specgen.load(sys.argv[1]))).text("pdf").encode())"""
_WEASYPRINT = "import sys, weasyprint; weasyprint.HTML(sys.argv[1], encoding='utf-8').write_pdf(sys.argv[2])"
_JOURNEYS_IN_SERIES = """
architectures:
  one-provider:
    series: [dns, region, cdn, card-processor, &services {series: [
      storefront, mobile-api, checkout, after-sales, seller-portal]}]
  two-providers:
    series: [dns, region, content delivery, card processing, *services]
"""
_SHARDS = """
target: 99%
components:
  worker: {{mtbf: 99h, mttr: 1h}}
architectures:
  pool: {{replicas: {size}, of: worker, shard_size: 4}}
scenarios:
  four workers: {{lose: {{worker: 4}}, max_impact: 5%}}
"""
_ROLLING = """
target: 99%
components:
  zone-a: &zone {{mtbf: 10y, mttr: 1h}}
  zone-b: *zone
  zone-c: *zone
  web: {{mtbf: 10y, mttr: 20min}}
maintenance:
  patching: {{of: web, every: 1y, takes: 1min}}
architectures:
  fleet:
    replicas: {size}
    of: web
    need: {need}
    across: [zone-a, zone-b, zone-c]
    failover: {{mode: active-standby, time: 1s}}
"""


class Setting(NamedTuple):
    stopwatch: Stopwatch
    folder: Path  # empty, and deleted afterwards
    trees: Path | None

    def saved(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8")
        return path


class Line(NamedTuple):
    work: str
    measured: str
    value: float
    goal: float
    unit: str = "×"
    is_floor: bool = False

    @property
    def is_met(self) -> bool:
        return self.value >= self.goal if self.is_floor else self.value <= self.goal


def _times(work: str, first: float, second: float, goal: float, *, is_floor: bool = False) -> Line:
    return Line(work, f"{first:.2f} s / {second:.2f} s", first / second, goal, is_floor=is_floor)


def _agree(what: str, ours: float, theirs: float, tolerance: float = 1e-9) -> None:
    if not math.isclose(ours, theirs, rel_tol=tolerance):
        raise Failed(f"the answers differ on {what}: {ours!r} against {theirs!r}")


def _json(command: str, path: Path) -> Any:
    return json.loads(output_of([SPECGEN, command, path, "--format", "json"]))


def _judged(path: Path) -> list[float]:
    """The unavailability that `check` finds for each spec, which has one judged architecture."""
    specs = _json("check", path)["specs"]
    return [verdict["unavailability"] for spec in specs for verdict in spec["architectures"].values()]


def _check_gate(path: Path) -> None:
    evaluation = _json("evaluate", path)
    _agree(path.name, _judged(path)[0], evaluation["architectures"][evaluation["proposed"]]["unavailability"])


def _pdf(setting: Setting, spec: Path) -> Command:
    path = setting.folder / f"{spec.stem}.pdf"
    command: Command = [SPECGEN, "report", spec, "-o", path]
    output_of(command)
    if not path.read_bytes().startswith(b"%PDF"):
        raise Failed(f"{path.name} is no PDF")
    return command


def _peers_python() -> Path:
    python, wanted, installed = PEERS / "bin" / "python", HERE / "peers.txt", PEERS / "peers.txt"
    if not installed.exists() or installed.read_bytes() != wanted.read_bytes():
        output_of([sys.executable, "-m", "venv", PEERS])
        output_of([python, "-m", "pip", "install", "--quiet", "-r", wanted])
        shutil.copy(wanted, installed)
    return python


def typical(setting: Setting) -> Iterator[Line]:
    _check_gate(TYPICAL)
    imports = [sys.executable, "-c", "import yaml, jsonschema"]
    ours, theirs = setting.stopwatch.side_by_side([SPECGEN, "check", TYPICAL], imports)
    yield _times("`check` on a typical spec / `import yaml, jsonschema`", ours.seconds, theirs.seconds, 2)


def repyability(setting: Setting) -> Iterator[Line]:
    spec = setting.saved("tiers.yaml", tiers.spec(1000))
    peer: Command = [_peers_python(), HERE / "tiers.py", "1000"]
    down, per_hour = map(float, output_of(peer).split())
    _agree("unavailability", _judged(spec)[0], down)
    _agree("outages", _json("evaluate", spec)["architectures"]["top"]["outages_per_year"], per_hour * 8760)
    ours, theirs = setting.stopwatch.side_by_side([SPECGEN, "check", spec], peer)
    yield _times("RePyability / `check`, on 4,000 components", theirs.seconds, ours.seconds, 3, is_floor=True)
    yield Line(
        "memory of that `check`", f"RePyability: {theirs.megabytes:.0f} MB", ours.megabytes, 300, " MB"
    )


def growth(setting: Setting) -> Iterator[Line]:
    specs = {count: setting.saved(f"{count}.yaml", tiers.spec(count)) for count in (1000, 100)}
    for count, spec in specs.items():
        _agree(f"{count} tiers", _judged(spec)[0], tiers.unavailability_by_formula(count))
    large, small = setting.stopwatch.side_by_side(*([SPECGEN, "check", spec] for spec in specs.values()))
    yield _times("`check` on 4,000 components / on 400", large.seconds, small.seconds, 12)
    memory = f"{large.megabytes:.0f} MB / {small.megabytes:.0f} MB"
    yield Line("the same, in memory", memory, large.megabytes / small.megabytes, 12)


def many(setting: Setting) -> Iterator[Line]:
    text = TYPICAL.read_text("utf-8")
    # No two are the same, so that nothing can be gained by noticing it.
    specs = [
        setting.saved(f"specs/{n:04}.yaml", text.replace("mtbf: 30d", f"mtbf: {720 + n}h"))
        for n in range(1000)
    ]
    together = _judged(specs[0].parent)
    if len(set(together)) != len(specs):
        raise Failed(f"{len(specs)} specs gave {len(set(together))} answers")
    for index in (0, 500, 999):
        _agree(specs[index].name, together[index], _judged(specs[index])[0])
    all_, one = setting.stopwatch.side_by_side(
        [SPECGEN, "check", specs[0].parent], [SPECGEN, "check", specs[0]]
    )
    yield _times("`check` on 1,000 typical specs / on one", all_.seconds, one.seconds, 40)


def trees(setting: Setting) -> Iterator[Line]:
    if not setting.trees:
        raise Skipped("name a folder of large specs, as in `make bench TREES=folder`")
    if not shutil.which("scram"):
        raise Skipped("SCRAM is not installed")
    specs = [path for path in sorted(setting.trees.glob("*.yaml")) if b"architectures:" in path.read_bytes()]
    if not specs:
        raise Failed(f"{setting.trees} holds no spec")
    trivial = setting.saved("trivial.yaml", "{components: {a: {availability: 99%}}, architectures: {top: a}}")
    start_ups = _with_scram(setting, trivial, "trivial.xml")
    ours = theirs = 0.0
    for spec in specs:
        costs = setting.stopwatch.side_by_side(*_with_scram(setting, spec, "tree.xml"), *start_ups)
        our, their = (costs[side].seconds - costs[side + 2].seconds for side in (0, 1))
        print(f"  {spec.stem}: {our:.2f} s, and SCRAM {their:.2f} s", file=sys.stderr)
        ours, theirs = ours + our, theirs + their
    if min(ours, theirs) <= 0:
        raise Failed("these trees take no longer than starting up")
    yield _times(f"`check` / SCRAM, on {len(specs)} large trees, each less its start-up", ours, theirs, 1)


def _with_scram(setting: Setting, spec: Path, file_name: str) -> tuple[Command, Command]:
    """Our command and SCRAM's for one tree, once they are seen to agree."""
    check: Command = [SPECGEN, "check", spec, "--target", "10%", "--format", "json"]
    name, metrics = next(iter(json.loads(output_of(check))["specs"][0]["architectures"].items()))
    tree = setting.saved(file_name, output_of([SPECGEN, "export", spec, "--architecture", name]))
    found = re.search(r'<sum-of-products [^>]*probability="([^"]+)"', output_of([*_SCRAM, tree]))
    _agree(spec.name, metrics["unavailability"], float(found[1]) if found else math.nan, _SCRAM_DIGITS)
    return check, [*_SCRAM, tree]


def platform(setting: Setting) -> Iterator[Line]:
    _check_gate(PLATFORM)
    large, small = setting.stopwatch.side_by_side([SPECGEN, "check", PLATFORM], [SPECGEN, "check", TYPICAL])
    yield _times("`check` on 200 services / on a typical spec", large.seconds, small.seconds, 5)


def journeys(setting: Setting) -> Iterator[Line]:
    _check_gate(PLATFORM)
    parts, _, _ = PLATFORM.read_text("utf-8").partition("\narchitectures:")
    plain = setting.saved("in-series.yaml", parts + _JOURNEYS_IN_SERIES)
    (verdict,) = _json("check", PLATFORM)["specs"][0]["architectures"].values()
    each = [journey["unavailability"] for journey in verdict["journeys"].values()]
    if (len(each), len(verdict["scenarios"])) != (4, 1) or not max(each) <= _judged(plain)[0] <= sum(each):
        raise Failed("the four journeys do not fit the same parts in series")
    ours, without = setting.stopwatch.side_by_side([SPECGEN, "check", PLATFORM], [SPECGEN, "check", plain])
    yield _times(
        "`check` with four journeys and three zones lost / without", ours.seconds, without.seconds, 2
    )


def explain(setting: Setting) -> Iterator[Line]:
    explained = _json("explain", PLATFORM)
    proposed = explained["architectures"][explained["proposed"]]
    _agree(PLATFORM.name, proposed["unavailability"], _judged(PLATFORM)[0])
    ours, gate = setting.stopwatch.side_by_side([SPECGEN, "explain", PLATFORM], [SPECGEN, "check", PLATFORM])
    yield _times("`explain` on 200 services / `check` on them", ours.seconds, gate.seconds, 15)
    yield Line("memory of that `explain`", f"`check`: {gate.megabytes:.0f} MB", ours.megabytes, 500, " MB")


def optimize(setting: Setting) -> Iterator[Line]:
    text = yaml.safe_load(CHOICES.read_text("utf-8"))[0]["spec"]
    spec, as_json = (
        setting.saved("stages.yaml", text),
        setting.saved("stages.json", json.dumps(yaml.safe_load(text))),
    )
    search: Command = [SPECGEN, "optimize", spec, "--budget", "170", "--format", "json"]
    peer: Command = [_peers_python(), HERE / "stages.py", as_json, "170"]
    found = json.loads(output_of(search))["architectures"]["a"]
    _agree("the best design", found["best"]["unavailability"], float(output_of(peer)))
    ours, gate, theirs = setting.stopwatch.side_by_side(search, [SPECGEN, "check", TYPICAL], peer)
    yield _times("`optimize` on 14 stages / `check` on a typical spec", ours.seconds, gate.seconds, 10)
    yield _times("RePyability's allocation / that `optimize`", theirs.seconds, ours.seconds, 1, is_floor=True)


def rolling(setting: Setting) -> Iterator[Line]:
    specs = [
        setting.saved(f"{size}.yaml", _ROLLING.format(size=size, need=size * 6 // 10))
        for size in (10_000, 10)
    ]
    for spec, size in zip(specs, (10_000, 10), strict=True):
        # Each copy that counts costs one switchover of a second in each year.
        planned = _json("evaluate", spec)["architectures"]["fleet"]["causes"]["maintenance"]
        _agree(f"the switchovers of {size} replicas", planned * 8760 * 3600, size * 6 // 10, 0.05)
    large, small = setting.stopwatch.side_by_side(*([SPECGEN, "check", spec] for spec in specs))
    yield _times(
        "`check` with a rolling task over 10,000 replicas / over 10", large.seconds, small.seconds, 2
    )


def network(setting: Setting) -> Iterator[Line]:
    spec = setting.saved("grid.json", grids.spec(6))
    peer: Command = [_peers_python(), HERE / "grids.py", "6"]
    _agree("the grid", _judged(spec)[0], float(output_of(peer)))
    ours, gate, theirs = setting.stopwatch.side_by_side(
        [SPECGEN, "check", spec], [SPECGEN, "check", TYPICAL], peer
    )
    yield _times("`check` on a 6 by 6 grid / on a typical spec", ours.seconds, gate.seconds, 5)
    yield _times("RePyability / that `check`", theirs.seconds, ours.seconds, 1, is_floor=True)


def shards(setting: Setting) -> Iterator[Line]:
    specs = [setting.saved(f"{size}.yaml", _SHARDS.format(size=size)) for size in (2_048, 8)]
    for spec in specs:
        _agree(spec.name, _judged(spec)[0], 0.01**4)
    large, small = setting.stopwatch.side_by_side(*([SPECGEN, "check", spec] for spec in specs))
    yield _times("`check` on shards of 4 among 2,048 replicas / among 8", large.seconds, small.seconds, 2)


def services(setting: Setting) -> Iterator[Line]:
    gate = setting.stopwatch.side_by_side([SPECGEN, "check", TYPICAL])[0].seconds
    checks, explanations = [], []
    for number in _UNTUNED_SEEDS:
        spec = setting.saved(f"service-{number}.json", json.dumps(service_design(number)))
        found = _json("evaluate", spec)["architectures"]["main"]
        if (found["precision"] or 0.0) > 0.02:
            raise Failed(f"design {number} is known only to ±{found['precision']:.1%}")
        loaded = specgen.load(spec)
        opinion = simulate_architecture(
            loaded,
            "main",
            found["unavailability"],
            outages_per_year=found["outages_per_year"],
            method="plain",
        )
        if opinion.agrees is False:
            raise Failed(f"plain simulation disagrees on design {number}: {opinion.note}")
        checks.append(setting.stopwatch.once([SPECGEN, "check", spec], may_fail=True))
        explanations.append(setting.stopwatch.once([SPECGEN, "explain", spec]))
    work, times = (
        f"on {len(checks)} regional services / `check` on a typical spec",
        sorted(c.seconds for c in checks),
    )
    yield _times(f"`check` {work}, at the median", statistics.median(times), gate, 5)
    yield _times("the same, at worst", times[-1], gate, 25)
    yield _times(f"`explain` {work}, at worst", max(each.seconds for each in explanations), gate, 60)
    memory = (max(each.megabytes for each in costs) for costs in (checks, explanations))
    yield Line(
        "memory of those `explain`s, at worst", f"`check`: {next(memory):.0f} MB", next(memory), 500, " MB"
    )


def platform_pdf(setting: Setting) -> Iterator[Line]:
    large, small = setting.stopwatch.side_by_side(_pdf(setting, PLATFORM), _pdf(setting, TYPICAL))
    yield _times("PDF of 200 services / of the flagship", large.seconds, small.seconds, 5)


def pdf(setting: Setting) -> Iterator[Line]:
    html = setting.saved("print.html", output_of([sys.executable, "-c", _PRINT_HTML, TYPICAL]))
    alone: Command = [sys.executable, "-c", _WEASYPRINT, html, setting.folder / "alone.pdf"]
    ours, theirs = setting.stopwatch.side_by_side(_pdf(setting, TYPICAL), alone)
    yield _times("PDF of the flagship / WeasyPrint alone on its HTML", ours.seconds, theirs.seconds, 3)


def history(setting: Setting) -> Iterator[Line]:
    files = {
        count: setting.saved(f"{count}.csv", histories.spreadsheet(count)) for count in (100_000, 10_000)
    }
    for count, file in files.items():
        whole = _json("import", file)["components"][file.stem]
        _agree(f"the outages in {file.name}", whole["outages"], count)
        _agree(f"the downtime in {file.name}", whole["downtime_hours"], histories.minutes_down(count) / 60)
    large, small = setting.stopwatch.side_by_side(*([SPECGEN, "import", file] for file in files.values()))
    yield _times("`import` of 100,000 records / of 10,000", large.seconds, small.seconds, 12)
    memory = f"{large.megabytes:.0f} MB / {small.megabytes:.0f} MB"
    yield Line("the same, in memory", memory, large.megabytes / small.megabytes, 12)


def terraform(setting: Setting) -> Iterator[Line]:
    plans = {
        count: setting.saved(f"{count}.json", plan(*(each for n in range(count) for each in web_stack(n))))
        for count in (1000, 100)
    }
    for count, file in plans.items():
        workloads = _json("import", file)["workloads"].values()
        _agree(f"the copies in {file.name}", sum(each["replicas"] for each in workloads), count * (2 + 4 + 2))
    large, small = setting.stopwatch.side_by_side(*([SPECGEN, "import", file] for file in plans.values()))
    yield _times("`import` of a plan with 6,000 resources / with 600", large.seconds, small.seconds, 12)


def backtest(setting: Setting) -> Iterator[Line]:
    count = 100_000
    file = setting.saved("history.csv", histories.spreadsheet(count))
    compared: Command = [SPECGEN, "backtest", TYPICAL, file, "--format", "json"]
    observed = next(iter(json.loads(output_of(compared))["architectures"].values()))["observed"]
    mean = observed["downtime_minutes_per_year"] / observed["outages_per_year"]
    _agree("the mean outage", mean, histories.minutes_down(count) / count)
    ours, read = setting.stopwatch.side_by_side(compared, [SPECGEN, "import", file])
    yield _times("`backtest` of 100,000 records / their `import`", ours.seconds, read.seconds, 2)


def base(setting: Setting) -> Iterator[Line]:
    author = ["-c", "user.name=bench", "-c", "user.email=bench@example.org"]
    git: Command = ["git", "-C", setting.folder, *author]
    output_of([*git, "init", "--quiet"])
    for source in (TYPICAL, PLATFORM):
        text = source.read_text("utf-8")
        spec = setting.saved(source.name, text)
        output_of([*git, "add", spec.name])
        output_of([*git, "commit", "--quiet", "--message", "Base"])
        # With another window, the design is judged by the terms of the base too.
        changed = re.sub(
            r"(?m)^window: .*\n", "", re.sub(r"mtbf: (\d+)([dy])", r"mtbf: \1.5\2", text, count=1)
        )
        setting.saved(source.name, f"{changed}\nwindow: 90d\n")
        gate: Command = [SPECGEN, "check", spec]
        ours, plain = setting.stopwatch.side_by_side([*gate, "--base", "HEAD"], gate)
        yield _times(f"`check --base` on a changed {source.name} / `check`", ours.seconds, plain.seconds, 3)


ROWS: dict[str, Callable[[Setting], Iterator[Line]]] = {
    row.__name__.replace("_", "-"): row
    for row in (
        typical,
        repyability,
        growth,
        many,
        trees,
        platform,
        journeys,
        explain,
        optimize,
        rolling,
        network,
        shards,
        services,
        platform_pdf,
        pdf,
        history,
        terraform,
        backtest,
        base,
    )
}
