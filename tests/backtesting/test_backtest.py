"""Backtests of small histories whose figures are worked out by hand."""

import json
import math
import random

import pytest
import yaml
from scipy.stats import gamma, poisson
from support import spec_of

import specgen
from specgen.importers.histories.intervals import at_largest_share

MONTHLY = "start,end\n" + "".join(f"2025-{n:02}-10 08:00,2025-{n:02}-10 10:00\n" for n in range(1, 13))
PERIOD = {"start": "2025-01-01", "end": "2025-12-27"}
FLAGS = ("--from", "2025-01-01", "--to", "2025-12-27")
NAMED = "start,end,service,impact\n" + "".join(
    f"2025-{n:02}-10 08:00,2025-{n:02}-10 {9 + (n % 2) * n:02}:00,{'DB' if n % 3 else 'dns'},minor\n"
    for n in range(1, 13)
)


def one(mtbf, mttr):
    return f"target: 99.9%\ncomponents: {{db: {{mtbf: {mtbf}, mttr: {mttr}}}}}\narchitectures: {{a: db}}"


def result_of(write, spec, history, **options):
    return specgen.backtest(spec_of(spec), write(history, "history.csv"), **PERIOD | options).to_dict()[
        "architectures"
    ]["a"]


@pytest.mark.parametrize(
    ("mtbf", "mttr", "verdict", "is_short"),
    [
        ("1y", "30min", "optimistic", False),
        ("40d", "2h", "consistent", False),
        ("5d", "2h", "pessimistic", False),
        ("3y", "40h", "consistent", True),
    ],
)
def test_the_verdict(write, mtbf, mttr, verdict, is_short):
    found = result_of(write, one(mtbf, mttr), MONTHLY)
    assert (found["verdict"], found["too_short"], found["windows"]) == (verdict, is_short, 12)
    assert found["observed"] == pytest.approx(
        {"downtime_minutes_per_year": 1460, "outages_per_year": 365 / 30, "windows_over_budget": 12}
    )


def test_the_chance_of_so_much_is_that_of_a_compound_poisson_sum(write):
    wanted = sum(poisson.pmf(n, (8640 - 24) / 960) * gamma.sf(24, n, scale=2) for n in range(1, 80))
    assert result_of(write, one("40d", "2h"), MONTHLY)["chance_of_more"] == pytest.approx(wanted, rel=0.02)


def test_it_shows_where_the_gap_lies_and_the_lines_close_it(write):
    found = result_of(write, one("1y", "1h"), NAMED)
    assert found["components"]["db"]["observed"]["downtime_minutes_per_year"] == pytest.approx(
        32 * 60 * 365 / 360
    )
    assert found["unnamed"]["components"] == {"dns": pytest.approx(16 * 60 * 365 / 360)}
    assert [(each["hours"], each["components"]) for each in found["longest_outages"][:2]] == [
        (12, ["DB"]),
        (10, ["dns"]),
    ]
    mended = yaml.safe_load("\n".join(found["lines_to_add"])) | {
        "architectures": {"a": {"series": ["db", "unexplained"]}}
    }
    after = result_of(write, json.dumps(mended), NAMED)
    assert (after["verdict"], after["factor"]) == ("consistent", pytest.approx(1, rel=0.01))
    assert after["observed"]["windows_over_budget"] is after["predicted"]["windows_over_budget"] is None


def test_records_are_weighed_and_an_outage_is_split_between_windows(write):
    history = (
        "start,end,impact\n2025-01-30 20:00,2025-01-31 06:00,minor\n2025-01-31 05:00,2025-01-31 07:00,major\n"
    )
    found = result_of(write, one("1y", "1h"), history, impact="minor=10%,major=30%")
    assert found["window_downtime_minutes"][:3] == pytest.approx([24, 66, 0])
    assert found["observed"]["outages_per_year"] == pytest.approx(365 / 360)


def test_an_availability_alone_gives_no_verdict(write):
    found = result_of(write, "components: {db: {availability: 99.9%}}\narchitectures: {a: db}", MONTHLY)
    assert (found["verdict"], found["factor"]) == (None, pytest.approx(24 / 8.64))


def test_the_command_and_the_document_say_that_history_contradicts_the_model(cli, write):
    path, history = write(one("1y", "1h")), write(NAMED, "history.csv")
    assert "too optimistic by a factor of 49" in cli("backtest", path, history, *FLAGS).out
    for form in ("markdown", "html"):
        text = cli("report", path, "--history", history, *FLAGS, "--format", form, "-o", "-").out
        assert (
            text.index("History contradicts")
            < text.index("The model against history")
            < text.index("unexplained")
        )
    assert "against history" not in cli("report", path, "-o", "-").out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["spec.yaml"], "spec.yaml:1:1: this is of no kind"),
        (["history.csv", "--impact", "small=1%"], "as in minor=10%"),
        (["history.csv", "--impact", "minor=110%"], "--impact minor '110%'"),
        (["history.csv", "--share-column", "service"], "history.csv:2:1: service 'DB'"),
        (["history.csv", "--architecture", "b"], "no architecture named 'b'"),
    ],
)
def test_bad_input_gets_a_message(cli, write, arguments, words):
    write(NAMED, "history.csv")
    run = cli("backtest", write(one("1y", "1h")), *arguments)
    assert (run.status, words in run.err) == (2, True), run.err


@pytest.mark.parametrize("seed", range(20))
def test_the_largest_share_counts_at_each_moment(seed):
    chance = random.Random(seed)
    hits = [
        (start := chance.randrange(30), start + chance.randint(1, 9), chance.randint(1, 4) / 4)
        for _ in range(8)
    ]
    found = {time: share for start, end, share in at_largest_share(hits) for time in range(start, end)}
    shares = {time: [share for start, end, share in hits if start <= time < end] for time in range(40)}
    assert found == {time: max(each) for time, each in shares.items() if each}
    assert sum(end - start for start, end, _ in at_largest_share(hits)) == len(found)


def test_import_measures_the_median_and_reads_shares(cli, write):
    rows = "".join(
        f"2025-01-{n:02} 00:00,2025-01-{n:02} {1 + 19 * (n == 1):02}:00,50\n" for n in range(1, 11)
    )
    arguments = ["import", write("start,end,users (%)\n" + rows, "a.csv"), "--share-column", "users (%)"]
    found = json.loads(cli(*arguments, "--format", "json").out)["components"]["a"]
    assert (found["downtime_hours"], found["median_outage_hours"]) == (14.5, 0.5)
    assert "median_outage: 30min" in cli(*arguments).out
    write("start,end,users (%)\n" + rows[: rows.index("2025-01-10")], "a.csv")
    assert "median_outage" not in cli(*arguments).out


def test_many_missed_windows_contradict_a_model_whose_total_could_be_chance(write):
    """A rare, long outage explains the total. Six bad months of twelve have a chance of about 10⁻⁹."""
    rows = "".join(f"2025-{month:02}-10 00:00,2025-{month:02}-10 01:00\n" for month in range(1, 13, 2))
    spec = spec_of("target: 99.99%\ncomponents: {a: {mtbf: 10y, mttr: 2d}}\narchitectures: {main: a}")
    found = specgen.backtest(spec, write("start,end\n" + rows, "h.csv"), start="2025-01-01", end="2026-01-01")
    result = found.to_dict()["architectures"]["main"]
    assert (result["verdict"], result["misses_too_often"]) == ("consistent", True)


@pytest.mark.parametrize(
    ("structure", "names"),
    [
        ({"series": ["db", "web"]}, ["db", "web"]),
        ({"parallel": ["db", "web"]}, ["db"]),
        ({"journeys": {"read": {"series": ["db"]}, "browse": {"series": ["web"]}}}, ["db"]),
    ],
)
def test_the_lines_close_the_gap_whatever_the_structure(write, structure, names):
    rows = [f"{row},{name}\n" for row in MONTHLY.splitlines()[1:] for name in names]
    history = "start,end,service\n" + "".join(rows)
    spec = {"components": {name: {"mtbf": "1y", "mttr": "1h"} for name in ("db", "web")}}
    spec["architectures"] = {"a": structure}
    lines = yaml.safe_load("\n".join(result_of(write, json.dumps(spec), history)["lines_to_add"]))
    spec["components"] |= lines.get("components", {})
    spec |= {
        "incidents": lines["incidents"],
        "architectures": {"a": structure | {"depends_on": ["unexplained"]}},
    }
    assert result_of(write, json.dumps(spec), history)["predicted"][
        "downtime_minutes_per_year"
    ] == pytest.approx(24 * 60 * 365 / 360, rel=0.01)


def test_a_weighed_history_and_the_model_both_count_events(write):
    spec = "incidents: {bad: {rate: 12 per year, duration: 2h, impact: 10%}}\narchitectures: {a: bad}"
    found = result_of(write, spec, NAMED, impact="minor=10%")
    assert [found[side]["outages_per_year"] for side in ("observed", "predicted")] == pytest.approx(
        [12 * 365 / 360, 12], rel=0.01
    )


def test_no_miss_is_expected_of_the_time_between_two_histories(write):
    """Each file covers one window. One window in ten has an outage, and most outlast its budget of 0.72 h."""
    paths = [
        write(f"start,end\n{start} 00:00,{start} 00:01\n{end} 23:59,{end} 24:00\n", f"{start}.csv")
        for start, end in (("2025-01-01", "2025-01-30"), ("2025-11-27", "2025-12-26"))
    ]
    found = specgen.backtest(spec_of(one("300d", "10h")), paths).to_dict()["architectures"]["a"]
    wanted = 2 * (1 - math.exp(-0.1 * math.exp(-0.72 / 10)))
    assert (found["windows"], found["predicted"]["windows_over_budget"]) == (
        12,
        pytest.approx(wanted, rel=0.03),
    )


def test_what_may_make_the_verdict_mislead_is_said_beside_it(cli, write):
    path = write(one("1y", "2h") + "\nmaintenance: {patch: {of: db, every: 1y, takes: 22h}}")
    text = " ".join(cli("backtest", path, write(MONTHLY, "history.csv"), *FLAGS).out.split())
    assert "92% of the predicted downtime is maintenance" in text and "is 12 times the rest" in text
    assert "read rightly" not in text
    elsewhen = cli("backtest", path, "history.csv", "--from", "2020-01-01", "--to", "2021-01-01")
    assert "read rightly" in " ".join(elsewhen.out.split())


def test_a_single_outage_is_no_period(cli, write):
    run = cli("backtest", write(one("1y", "1h")), write("\n".join(MONTHLY.splitlines()[:2]), "history.csv"))
    assert run.status == 2 and "pass --from and --to" in run.err
