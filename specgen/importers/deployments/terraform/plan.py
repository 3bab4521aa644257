"""The resources of plans and states, and the references between them.

A plan does not yet know the ids of what it will create, so a link is found from its value where that is
known, and otherwise from the references in the configuration.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from specgen.importers.names import clean_name
from specgen.importers.reading.documents import line_of, list_at, mapping_at, text_at, value_at, values_along
from specgen.importers.reading.files import InputFile

Index = int | str | None

INDEX = r'\[(\d{1,9}|"(?:[^"\\]|\\.)*")\]'
_STEP = re.compile(rf"([\w-]+)(?:{INDEX})?")
_IDENTIFIERS = ("id", "arn", "self_link", "name", "cluster_identifier", "replication_group_id", "identifier")
_MOST_HOPS = 40  # through variables and outputs


@dataclass(eq=False)
class Module:
    """One instance of a module."""

    parent: "Module | None"
    index: Index
    call: dict[str, Any]  # in the configuration: its arguments, and under `module` what it declares
    children: dict[str, dict[Index, "Module"]] = field(default_factory=dict)
    # The instances of each block, by an address such as `aws_lb.web`.
    blocks: dict[str, dict[Index, "Resource"]] = field(default_factory=dict)


@dataclass(eq=False)
class Resource:
    address: str
    type: str
    index: Index
    is_managed: bool
    values: dict[str, Any]
    declaration: dict[str, Any]  # in the configuration
    module: Module
    siblings: dict[Index, "Resource"]  # all instances of its block
    file: InputFile


class Found(NamedTuple):
    resources: list[Resource]
    is_guess: bool  # the references do not show which entries of a collection an expression takes


def is_terraform(document: Any) -> bool:
    own_keys = {"planned_values", "values", "resource_changes", "terraform_version"}
    return bool(text_at(document, "format_version")) and (
        len(document) == 1 or bool(own_keys & document.keys())
    )


class Plans:
    def __init__(self, documents: list[tuple[Any, InputFile]]) -> None:
        self.resources: list[Resource] = []
        self._declarations: dict[int, dict[str, Any]] = {}
        self._resolved: dict[tuple[Module, str, str], list[Resource]] = {}
        for document, file in documents:
            root = Module(None, None, {"module": mapping_at(document, "configuration", "root_module")})
            for module_address, node in _entries(document):
                self._add(root, module_address, node, file)
        locations = Counter(
            text_at(each.values, "location") for each in self.resources if each.type.startswith("azurerm")
        )
        # Some of Azure's resources, such as node pools, are where their parent is, and do not say so.
        self.azure_location = max(filter(None, locations), key=locations.__getitem__, default="")
        self._by_identifier: dict[tuple[str, str], dict[Resource, None]] = {}
        for each in self.resources:
            for key in _IDENTIFIERS:
                self._by_identifier.setdefault((each.type, text_at(each.values, key)), {})[each] = None

    def _add(self, module: Module, module_address: str, node: Any, file: InputFile) -> None:
        kind, name, index = text_at(node, "type"), text_at(node, "name"), value_at(node, "index")
        if not (kind and name and isinstance(index, Index)):
            text = (
                "this resource has no type or no name; import the output of 'terraform show -json' unchanged"
            )
            raise file.error(line_of(node, file), text)
        for child, child_index in _steps(module_address)[1::2]:
            call = mapping_at(module.call, "module", "module_calls", child)
            instances = module.children.setdefault(child, {})
            module = instances.setdefault(child_index, Module(module, child_index, call))
        is_managed = text_at(node, "mode") != "data"
        block = f"{kind}.{name}" if is_managed else f"data.{kind}.{name}"
        if index in module.blocks.setdefault(block, {}) or text_at(node, "deposed_key"):
            return
        if id(module.call) not in self._declarations:
            declared = list_at(module.call, "module", "resources")
            self._declarations[id(module.call)] = {text_at(each, "address"): each for each in declared}
        suffix = "" if index is None else f"[{json.dumps(index, ensure_ascii=False)}]"
        address = clean_name(f"{module_address}.{block}{suffix}".removeprefix("."))
        values = mapping_at(node, "values") or mapping_at(node, "change", "after")
        declaration = mapping_at(self._declarations[id(module.call)], block)
        resource = Resource(
            address,
            clean_name(kind),
            index,
            is_managed,
            values,
            declaration,
            module,
            module.blocks[block],
            file,
        )
        module.blocks[block][index] = resource
        self.resources.append(resource)

    def linked(self, resource: Resource, path: str, kind: str, *, is_single: bool = False) -> Found:
        """Return the resources of one type that an attribute names. A single one names at most one."""
        names = [text for text in map(text_at, values_along(resource.values, path)) if text]
        found = [self._identified(kind, name) for name in names]
        if found and all(len(each) == 1 for each in found):
            return Found([next(iter(each)) for each in found], False)
        holders = values_along(resource.values, path.rpartition(".")[0]) if "." in path else [resource.values]
        key = path.rpartition(".")[2]
        if (
            not names
            and holders
            and all(mapping_at(each).get(key, True) in (None, "", []) for each in holders)
        ):
            return Found([], False)  # it is known to be empty
        expressions = values_along(resource.declaration, f"expressions.{path}")
        references = [each for expression in expressions for each in _references(expression)]
        each_of = _references(value_at(resource.declaration, "for_each_expression"))
        resources, is_guess = self._resolve(
            resource.module, references, kind, resource.index, each_of, is_single, 0
        )
        if not resources and any(reference.startswith("local.") for reference in references):
            # A plan does not hold local values. A module's own resource of the type is the likely one.
            own = [b for name, b in resource.module.blocks.items() if name.startswith(f"{kind}.")]
            if len(own) == 1 and len(own[0]) == 1:
                return Found(list(own[0].values()), True)
        return Found(resources or [next(iter(each)) for each in found if len(each) == 1], is_guess)

    def _identified(self, kind: str, name: str) -> dict[Resource, None]:
        last_part = re.split(r"[/:]", name)[-1]
        return (
            self._by_identifier.get((kind, name))
            or (last_part and self._by_identifier.get((kind, last_part)))
            or {}
        )

    def _resolve(
        self,
        module: Module,
        references: list[str],
        kind: str,
        index: Index,
        each_of: list[str],
        is_single: bool,
        hops: int,
    ) -> Found:
        """`index` and `each_of` are the key and the `for_each` of the instance whose expression it is."""
        by_index = any(each.startswith(("count.", "each.")) for each in references)
        if any(each.startswith("each.value") for each in references):
            references = [*references, *each_of]
        found: list[Resource] = []
        is_guess = False
        for reference in references if hops < _MOST_HOPS else ():
            several = self._targets(module, reference, kind, hops)
            if len(several) > 1 and by_index and isinstance(index, int):
                is_guess |= several[index % len(several)].index != index
                several = [several[index % len(several)]]
            elif len(several) > 1 and by_index and (own := several[0].siblings.get(index)):
                several = [own]
            elif len(several) > 1:
                is_guess, several = True, several[:1] if is_single else several
            found += several
        found = list(dict.fromkeys(found))
        return Found(found[:1] if is_single else found, is_guess or (is_single and len(found) > 1))

    def _targets(self, module: Module, reference: str, kind: str, hops: int) -> list[Resource]:
        if (key := (module, reference, kind)) not in self._resolved:
            self._resolved[key] = []  # so that a circle of references ends
            self._resolved[key] = self._follow(module, _steps(reference), kind, hops + 1)
        return self._resolved[key]

    def _follow(self, module: Module, steps: list[tuple[str, Index]], kind: str, hops: int) -> list[Resource]:
        if len(steps) < 2:
            return []
        (first, _), (name, index) = steps[:2]
        if first == "var" and module.parent:
            references = _references(value_at(module.call, "expressions", name))
            each_of = _references(value_at(module.call, "for_each_expression"))
            found = self._resolve(
                module.parent, references, kind, module.index, each_of, False, hops
            ).resources
            return _entry(found, index)
        if first == "module" and len(steps) > 2:
            instances, (output, entry) = module.children.get(name, {}), steps[2]
            found = []
            for child in instances.values() if index is None else filter(None, [instances.get(index)]):
                references = _references(value_at(child.call, "module", "outputs", output, "expression"))
                found += _entry(
                    self._resolve(child, references, kind, None, [], False, hops).resources, entry
                )
            return found
        if first == "data" and len(steps) > 2:
            first, (name, index) = f"data.{name}", steps[2]
        resources = module.blocks.get(f"{first}.{name}", {}) if first.removeprefix("data.") == kind else {}
        return list(resources.values()) if index is None else list(filter(None, [resources.get(index)]))


def _entry(resources: list[Resource], index: Index) -> list[Resource]:
    if isinstance(index, int):
        return resources[index : index + 1]
    return resources if index is None else [each for each in resources if each.index == index] or resources


def _steps(address: str) -> list[tuple[str, Index]]:
    """Split an address such as `module.a["x"].aws_lb.b[0]` into names, each with its index."""
    return [(name, _index(index)) for name, index in _STEP.findall(address)]


def _index(text: str) -> Index:
    return int(text) if text.isdigit() else re.sub(r"\\(.)", r"\1", text[1:-1]) if text else None


def _references(expression: Any) -> list[str]:
    """Terraform lists each reference, and after it every shorter form of it. Only the longest is kept."""
    listed = [text_at(each) for each in list_at(expression, "references")]
    before = ["", *listed]
    return [
        each
        for each, longer in zip(listed, before, strict=False)
        if not longer.startswith((f"{each}.", f"{each}["))
    ]


def _entries(document: Any) -> Iterator[tuple[str, Any]]:
    """Yield each resource as it will be, with the address of its module.

    Data sources are in the prior state.
    """
    planned = value_at(document, "planned_values") or value_at(document, "values")
    for change in list_at(document, "resource_changes") if not planned else ():
        if mapping_at(change, "change", "after"):
            yield text_at(change, "module_address"), change
    for values, only_data in ((planned, False), (value_at(document, "prior_state", "values"), True)):
        modules = [value_at(values, "root_module")]
        for module in modules:
            modules += list_at(module, "child_modules")
            for node in list_at(module, "resources"):
                if not only_data or text_at(node, "mode") == "data":
                    yield text_at(module, "address"), node
