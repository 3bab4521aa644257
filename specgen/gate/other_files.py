"""Tells a broken spec from another tool's file, among the files of a folder that do not load.

In doubt a file is a spec, because a spec that is skipped by mistake would pass the gate.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from specgen.spec import keys, source, yaml_tree
from specgen.spec.keywords import keyword
from specgen.spec.problems import Problems
from specgen.spec.record_reader import entries
from specgen.spec.yaml_tree import Scalar, YamlList, YamlMapping, YamlNode
from specgen.support.messages import SpecError, did_you_mean

# Other tools also use words such as `components`, `target` and `replicas`, but hardly these.
_FIGURE_KEYS = {"availability", "mtbf", "mttf", "mttr", "failure_rate", "max_miss_probability"}
_STRUCTURE_KEYS = {"series", "parallel", "of"}
_AVAILABILITY = r"(?i)%|nines|^0?[.,]9|^99"
_SECTIONS = ("components", "blocks", "architectures")
_LFS_POINTER = b"version https://git-lfs."


def belongs_to_another_tool(path: str) -> bool:
    try:
        content = source.read_file(Path(path))
    except OSError:
        return False
    documents = _documents(content)
    if documents is not None:
        return not any(map(_resembles_a_spec, documents))
    # Lock files are often too large to parse, and settings with comments are not valid JSON.
    text = content.replace(b"\0", b"").lower()
    return path.lower().endswith(".json") and not (b"architectures" in text or b'"components"' in text)


def is_unfetched_yaml(path: str) -> bool:
    """Tell whether a YAML file is only the pointer that Git LFS leaves in place of its content."""
    if path.lower().endswith(".json"):  # large JSON files are data, and are often left unfetched on purpose
        return False
    try:
        return source.read_file(Path(path)).startswith(_LFS_POINTER)
    except OSError:
        return False


def is_mapping_or_empty(content: bytes) -> bool:
    documents = _documents(content)
    return documents is not None and all(isinstance(document, YamlMapping) for document in documents)


def defined_names(content: bytes) -> set[object]:
    """Return a spec's title and the names that it defines, which identify it in any layout."""
    names: set[object] = set()
    for top in map(_top_level, _documents(content) or ()):
        if "architectures" in top:
            for section in _SECTIONS:
                if isinstance(node := top.get(section), YamlMapping):
                    names |= {(section, name) for name in entries(node, None)}
            if isinstance(title := top.get("title"), Scalar):
                names.add(("title", title.text))
    return names if len(names) > 1 else set()  # many specs have an architecture called `main`


def architecture_names(content: bytes) -> set[str]:
    if b"architectures" not in content.replace(b"\0", b"").lower():  # this saves parsing large data files
        return set()
    sections = (top.get("architectures") for top in map(_top_level, _documents(content) or ()))
    return {name for node in sections if isinstance(node, YamlMapping) for name in entries(node, None)}


def _documents(content: bytes) -> list[YamlNode] | None:
    try:
        return yaml_tree.parse(source.decode(content, "", Problems()), "").documents
    except SpecError:
        return None


def _top_level(document: YamlNode) -> dict[str, YamlNode]:
    found = entries(document, None, keyword) if isinstance(document, YamlMapping) else {}
    return {key: node for key, (_, node) in found.items()}


def _resembles_a_spec(document: YamlNode) -> bool:
    known = keys.BY_NAME["file"]
    top, has_foreign_keys = {}, False
    for key, node in _top_level(document).items():
        if meant := key if key in known else next((own for own in known if _is_misspelt(key, own)), None):
            top[meant] = node
        elif not key.startswith("x_"):
            has_foreign_keys = True
    architectures, target = top.get("architectures"), top.get("target")
    if (
        not _FIGURE_KEYS.isdisjoint(_keys_in(document))
        or (isinstance(target, Scalar) and re.search(_AVAILABILITY, target.text))
        or (architectures and not _STRUCTURE_KEYS.isdisjoint(_keys_in(architectures)))
    ):
        return True
    has_definitions = "include" in top or any(
        isinstance(top.get(key), YamlMapping) for key in ("components", "blocks")
    )
    if isinstance(architectures, YamlMapping):
        return has_definitions or not has_foreign_keys
    return has_definitions and not has_foreign_keys


def _is_misspelt(key: str, own: str) -> bool:
    return key[:1] == own[:1] and abs(len(key) - len(own)) <= 2 and did_you_mean(key, [own]) is not None


def _keys_in(node: YamlNode) -> Iterator[str]:
    pending = [node]
    while pending:
        if isinstance(current := pending.pop(), YamlList):
            pending += current.items
        elif isinstance(current, YamlMapping):
            yield from (keyword(key.text) for key, _ in current.pairs)
            pending += [*(value for _, value in current.pairs), *current.merged]
