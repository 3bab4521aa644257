"""The objectives in Sloth, OpenSLO and Pyrra documents."""

from collections.abc import Iterator
from typing import Any

from specgen.importers.names import clean_name
from specgen.importers.reading.documents import all_text, line_of, list_at, mapping_at, text_at, value_at
from specgen.importers.reading.files import InputFile
from specgen.importers.slos.objective import Objective, is_about_latency, percent_at

_API_GROUPS = ("sloth.slok.dev", "openslo", "openslo.com", "pyrra.dev")


def is_slo(document: Any) -> bool:
    is_plain_sloth = text_at(document, "version").startswith("prometheus/")
    return is_plain_sloth or text_at(document, "apiVersion").partition("/")[0] in _API_GROUPS


def read_objectives(documents: list[tuple[Any, InputFile]]) -> Iterator[Objective]:
    """The documents are those of all files, since an OpenSLO objective may name an indicator in another."""
    indicators = {_name(each): each for each, _ in documents if text_at(each, "kind") == "SLI"}
    for document, file in documents:
        kind = text_at(document, "kind")
        if kind in ("", "PrometheusServiceLevel"):
            yield from _sloth(document, file)
        elif kind == "SLO":
            yield from _open_slo(document, indicators, file)
        elif kind == "ServiceLevelObjective":
            yield _pyrra(document, file)


def _sloth(document: Any, file: InputFile) -> Iterator[Objective]:
    spec = mapping_at(document, "spec") or document
    service = clean_name(text_at(spec, "service"))
    for slo in _required_list(spec, "slos", file):
        name = _required(clean_name(text_at(slo, "name")), slo, file)
        yield Objective(
            f"{service}-{name}" if service else name,
            service,
            percent_at(slo, "objective", file),
            is_about_latency(name, text_at(slo, "description"), all_text(value_at(slo, "sli"))),
            f"Sloth objective in {file.name}",
            all_text(value_at(slo, "sli")),
        )


def _open_slo(document: Any, indicators: dict[str, Any], file: InputFile) -> Iterator[Objective]:
    spec, name = mapping_at(document, "spec"), _required(_name(document), document, file)
    objectives = _required_list(spec or document, "objectives", file)
    for number, objective in enumerate(objectives, 1):
        label = clean_name(text_at(objective, "displayName") or text_at(objective, "name")) or str(number)
        found = [
            value_at(owner, key) or indicators.get(text_at(owner, f"{key}Ref"))
            for owner in (objective, spec)
            for key in ("indicator", "sli")
        ]
        names = [name, label, text_at(document, "metadata", "displayName"), text_at(spec, "indicatorRef")]
        names += [all_text(value_at(indicator, "metadata")) for indicator in found]
        queries = all_text([*found, value_at(objective, "ratioMetrics")])
        is_fraction = not text_at(objective, "targetPercent")
        yield Objective(
            f"{name}-{label}" if len(objectives) > 1 else name,
            clean_name(text_at(spec, "service") or text_at(spec, "serviceRef")),
            percent_at(
                objective, "target" if is_fraction else "targetPercent", file, is_fraction=is_fraction
            ),
            is_about_latency(" ".join(names), text_at(spec, "description"), queries),
            f"OpenSLO objective in {file.name}",
            queries.strip() or text_at(objective, "indicatorRef") or text_at(spec, "indicatorRef"),
        )


def _pyrra(document: Any, file: InputFile) -> Objective:
    spec, name = mapping_at(document, "spec"), _required(_name(document), document, file)
    is_latency = any(
        key.startswith("latency") and value for key, value in mapping_at(spec, "indicator").items()
    )
    # Pyrra has no field for the service, but names such as `checkout-errors` are its custom.
    service = name.removesuffix("-errors").removesuffix("-availability")
    percent = percent_at(spec or document, "target", file)
    indicator = all_text(value_at(spec, "indicator"))
    return Objective(name, service, percent, is_latency, f"Pyrra objective in {file.name}", indicator)


def _name(document: Any) -> str:
    return clean_name(text_at(document, "metadata", "name"))


def _required(name: str, node: Any, file: InputFile) -> str:
    if not name:
        raise file.error(line_of(node, file), "this objective has no name; give it one")
    return name


def _required_list(node: Any, key: str, file: InputFile) -> list[Any]:
    entries = list_at(node, key)
    if not entries or not all(isinstance(entry, dict) for entry in entries):
        raise file.error(line_of(node, file), f"'{key}' must be a list of objectives; add it, or mend it")
    return entries
