"""Load a spec, and report the errors of the reader and of the engine together."""

import os

from specgen.design.checks import loss_errors
from specgen.engine.formulas.model import simplified_structure
from specgen.engine.results import for_each_architecture
from specgen.spec.loader import PartlyValidSpec, read_spec
from specgen.spec.source import FileReader, read_file, system_path
from specgen.spec.types import Spec
from specgen.support.messages import SpecError


def load(path: str | os.PathLike[str], read: FileReader = read_file) -> Spec:
    """Read a spec file and the files that it includes. Raises SpecError with every error found."""
    try:
        spec = read_spec(system_path(os.fspath(path)), read)
    except PartlyValidSpec as partial:
        errors = partial.messages
        try:
            for_each_architecture(
                partial.valid_part, simplified_structure
            )  # so that one run shows all errors
        except SpecError as error:
            errors += error.messages
        raise SpecError(errors) from None
    if misfits := list(loss_errors(spec)):
        raise SpecError(misfits)
    return spec


def loads(text: str, path: str = "spec.yaml") -> Spec:
    """Read a spec from text. `path` is shown in messages, and includes are relative to it."""
    content = text.encode("utf-8", "replace")
    return load(path, lambda file: content if file == system_path(path) else read_file(file))
