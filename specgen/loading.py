"""Load a spec, and report the errors of the reader and of the engine together."""

import functools
import os

from specgen.engine.formula_model import simplified_structure
from specgen.engine.results import for_each_architecture
from specgen.messages import SpecError
from specgen.spec.loader import PartlyValidSpec, read_spec
from specgen.spec.source import FileReader, read_file, system_path
from specgen.spec.types import Spec


def load(path: str | os.PathLike[str], read: FileReader = read_file) -> Spec:
    """Read a spec file and the files that it includes. Raises SpecError with every error found."""
    try:
        return read_spec(system_path(os.fspath(path)), read)
    except PartlyValidSpec as partial:
        errors = partial.messages
        try:
            # One run is to show everything that is wrong.
            for_each_architecture(
                partial.valid_part, functools.partial(simplified_structure, partial.valid_part)
            )
        except SpecError as error:
            errors += error.messages
    raise SpecError(errors)


def loads(text: str, path: str = "spec.yaml") -> Spec:
    """Read a spec from text. `path` is shown in messages, and includes are relative to it."""
    content = text.encode("utf-8", "replace")
    return load(path, lambda file: content if file == system_path(path) else read_file(file))
