import argparse

from specgen import formats
from specgen.cli import console
from specgen.engine.results import all_warnings, compile_all
from specgen.messages import Location, error_at, printable
from specgen.spec.loader import load
from specgen.spec.quantities import target_unavailability
from specgen.spec.types import Target


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", metavar="PATH", nargs="+", help="a spec file")
    parser.add_argument("--target", type=lambda text: Target(target_unavailability(text), text, Location("")))


def run(options: argparse.Namespace) -> int:
    status = console.FINE
    for path in options.paths:
        spec = load(path)
        models = compile_all(spec)
        console.show_messages(all_warnings(spec, models))
        for name in filter(spec.is_judged, models):
            architecture, down = spec.architectures[name], models[name].top.down
            target = min(filter(None, [architecture.target, options.target]), default=None)
            if not target:
                raise error_at(architecture.location, "there is no target; add one, like 'target: 99.9%'")
            verdict = "meets" if target.is_met_by(down) else "misses"
            print(
                printable(
                    f"{architecture.location}: {name}: {formats.percent(down, target)} {verdict} {target.text}"
                )
            )
            status = max(status, console.FINE if target.is_met_by(down) else console.BELOW_TARGET)
    return status
