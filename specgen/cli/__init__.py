"""The command line. Each command is a module with `add_arguments` and `run`, imported only when called."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from specgen.cli.console import BAD_INPUT, CRASHED, complain, show_messages
from specgen.cli.streams import guarded
from specgen.support.messages import SpecError, UsageError, crash_text
from specgen.support.version import VERSION

_COMMANDS = {
    "report": "write the design-review document as HTML, PDF or Markdown",
    "check": "fail if a design is below its target: the gate for CI",
    "evaluate": "print every metric of each component, named block and architecture",
    "explain": "show where the downtime comes from, what to change, and the risk of a miss",
    "optimize": "find the cheapest design that passes, among the options that the spec lists",
    "diff": "show which inputs changed between two specs, and what that did",
    "simulate": "get a second opinion from a discrete-event simulation",
    "backtest": "set a design beside an incident history, to see whether the model is too optimistic",
    "export": "write the architectures as fault trees for other tools",
    "validate": "look for errors in specs, without judging them",
    "init": "write a commented starter spec",
    "import": "start from incident histories, SLO files, Kubernetes manifests or Compose files",
    "schema": "print the JSON Schema of a spec, or of the results",
}


def main(arguments: Sequence[str] | None = None) -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our arrays are small, so more threads only spin
    if arguments is None:
        _collect_less_garbage()
    with guarded("stderr"), guarded("stdout") as output:
        status = _run_and_explain_errors(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
        if output.error and not isinstance(
            output.error, BrokenPipeError
        ):  # a reader like `head` may stop early
            complain(f"cannot write to standard output ({output.error.strerror}); send it somewhere else")
        return CRASHED if output.error else status


def _collect_less_garbage() -> None:
    """Nearly all objects stay in use until the end, and searching them takes a fifth of a typical `check`.

    This is only for specgen's own process. The library leaves the collector alone.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _run_and_explain_errors(arguments: Sequence[str]) -> int:
    try:
        return _run(arguments)
    except SpecError as error:
        show_messages(error.messages)
        return BAD_INPUT
    except UsageError as error:
        complain(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        complain("interrupted")
    except BaseException as error:  # a panic in a native library is no Exception
        complain(crash_text(error))
    return CRASHED


def _run(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="specgen",
        description="Availability figures, design-review documents and a CI gate from a YAML spec.",
        epilog="Exit status: 0 fine, 1 below target, 2 bad spec or usage, 3 anything else.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"specgen {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        if name in arguments[:1]:
            module = import_module(f"specgen.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    try:
        options = parser.parse_args(arguments)
    except SystemExit as done:
        return BAD_INPUT if done.code else 0
    if "run" not in options:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    status: int = options.run(options)
    return status
