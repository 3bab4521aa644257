"""Past a limit a spec is refused with the limit named. Just under it, a spec works."""

import subprocess
import sys

import pytest
from support.reading import CLEAN, DOWN, PARTS, errors_of, only_error_of, unavailability_of, with_design

import specgen
from specgen.support import limits


def many(count, figures="mttr: 4h"):
    return "components:\n" + "".join(f"  c{n}: {{mtbf: {4000 + n}h, {figures}}}\n" for n in range(count))


def all_of(count, settings="", kind="series"):
    names = ", ".join(f"c{n}" for n in range(count))
    return f"{many(count)}architectures:\n  main: {{{kind}: [{names}], {settings}}}\n"


def chain(count, link, first="{mtbf: 4000h, mttr: 4h}"):
    """Entries c0, c1 and so on, in each of which PREVIOUS stands for the one before."""
    links = (f"  c{n}: &c{n} {link.replace('PREVIOUS', f'c{n - 1}')}\n" for n in range(1, count))
    return f"  c0: &c0 {first}\n{''.join(links)}architectures:\n  main: c{count - 1}\n"


def nested(depth):
    return with_design("{replicas: 1, of: " * depth + "a" + "}" * depth)


TOO_MUCH = {
    "size": (lambda: f"{CLEAN}#{'x' * limits.FILE_BYTES}", "5 MB"),
    "nesting": (lambda: nested(limits.YAML_DEPTH - 2), "256 levels"),
    "brackets": (lambda: with_design("[" * 100_000), "256 levels"),
    "merge chain": (lambda: "components:\n" + chain(300, "{<<: *PREVIOUS}"), "256 levels"),
    "merge tree": (lambda: "components:\n" + chain(60, "{<<: [*PREVIOUS, *PREVIOUS]}"), "1,000,000 values"),
    "aliases": (
        lambda: f"{PARTS}blocks:\n" + chain(60, "{series: [*PREVIOUS, *PREVIOUS]}", "a"),
        "1,000,000 values",
    ),
    "aliased text": (lambda: f"x-a: &a {'x' * 10**6}\nx-b: [{'*a, ' * 200}]\n{CLEAN}", "1,000,000 values"),
    "replicas": (lambda: with_design("{replicas: 1000000000, of: a}"), "1,000,000"),
    "copies": (lambda: with_design("{replicas: 1000, of: {replicas: 1001, of: a}}"), "1,000,000 components"),
    "architectures": (lambda: CLEAN + "".join(f"  m{n}: a\n" for n in range(1000)), "1,000 architectures"),
    "unlike crews": (lambda: all_of(7, "repair: sequential", "parallel"), "6"),
}


@pytest.mark.parametrize("kind", TOO_MUCH)
def test_refusal_names_the_limit(kind):
    make, limit = TOO_MUCH[kind]
    assert f"limit of {limit}" in only_error_of(make())


@pytest.mark.parametrize(
    ("limit", "value", "text"),
    [
        ("EVENTS", 10, all_of(10)),
        ("PARTS", 11, all_of(10)),
        ("GROUP_STEPS", 40, all_of(10, "need: 6", "parallel")),
    ],
)
def test_a_limit_holds_from_one_past_it(monkeypatch, limit, value, text):
    monkeypatch.setattr(limits, limit, value)
    assert 0 < unavailability_of(specgen.loads(text)) < 1
    monkeypatch.setattr(limits, limit, value - 1)
    assert f"limit of {value - 1} " in only_error_of(text)


def test_errors_stop_at_their_limit():
    errors = errors_of(many(600, "mttr: 4") + "architectures: {main: c0}")
    assert len(errors) == limits.ERRORS + 1
    assert "limit of 500 errors" in errors[-1].text


@pytest.mark.parametrize("count", [limits.INCLUDED_FILES, limits.INCLUDED_FILES + 1])
def test_a_chain_of_includes(write, count):
    for n in range(1, count + 1):
        write(f"include: {n + 1}.yaml" if n < count else PARTS, f"{n}.yaml")
    path = write("include: 1.yaml\narchitectures: {main: a}")
    if count > limits.INCLUDED_FILES:
        assert "limit of 200 files" in only_error_of(path, specgen.load)
    else:
        assert unavailability_of(specgen.load(path)) == pytest.approx(DOWN)


@pytest.mark.parametrize(
    ("make", "count"),
    [
        (lambda: nested(limits.YAML_DEPTH - 3), 1),
        (lambda: with_design("{series: [b, " * 126 + "a" + "]}" * 126), 2),
        (lambda: "components:\n" + chain(250, "{<<: *PREVIOUS}"), 1),
        (lambda: f"{PARTS}blocks:\n" + chain(5000, "{series: [PREVIOUS]}", "a"), 1),
        (lambda: "components:\n" + chain(5000, "{mtbf: 4000h, mttr: 4h, depends_on: PREVIOUS}"), 5000),
        (lambda: with_design("{replicas: 1000000, of: a, spares: 0}"), 1_000_000),
    ],
    ids=["nesting", "series", "merges", "blocks", "dependencies", "replicas"],
)
def test_what_is_within_the_limits_works(make, count):
    assert unavailability_of(specgen.loads(make())) == pytest.approx(1 - (1 - DOWN) ** count)


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory with ulimit")
@pytest.mark.parametrize("kind", ["aliases", "merge tree", "copies"])
def test_refusal_takes_little_memory(write, kind):
    command = [sys.executable, "-m", "specgen", "evaluate", write(TOO_MUCH[kind][0]())]
    capped = ["sh", "-c", 'ulimit -v 500000 && exec "$@"', "sh", *command]
    run = subprocess.run(capped, capture_output=True, text=True, timeout=60)
    assert run.returncode == 2
    assert "over the limit of" in run.stderr
