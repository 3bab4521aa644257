"""The placement view: tiers down the side, zones across the top, and under each zone what its loss does."""

from specgen.design.design import Design
from specgen.design.parts import Part, Replicas, Unit, parts_under
from specgen.design.zones import Tier, tiers_of, zones_of
from specgen.engine.losses.consequences import Losses
from specgen.engine.losses.states import State
from specgen.engine.losses.walk import LostCopies
from specgen.report import tables
from specgen.report.view import Cell, Column, Table
from specgen.spec.labels import journeys_named, labels_of
from specgen.support import formats

_MOST_ZONES, _MOST_TIERS, _MOST_DOTS, _MOST_REGIONS = 7, 30, 6, 3
_UNNOTICED = "✓ no interruption"


def table(design: Design) -> Table | None:
    tiers, labels, losses = list(tiers_of(design)), labels_of(design.spec), Losses(design)
    every = list(dict.fromkeys(zone for tier in tiers for zone in (*tier.active, *tier.standbys)))
    if len(every) < 2 and all("region" in labels.name(zone.stated).lower() for zone in every):
        return None
    zones = sorted(every[:_MOST_ZONES], key=lambda zone: zone.stated.location)
    lost = {zone: [LostCopies(zone, design.outside)] for zone in zones}
    states = {zone: losses.walk(lost[zone]).worst_states() for zone in zones}
    down = [
        tier for tier in tiers if any(_goes_down(tier, zone, states[zone].get(tier.part)) for zone in zones)
    ]
    kept = {tier.part for tier in list({tier.part: tier for tier in (*down, *tiers)}.values())[:_MOST_TIERS]}
    needed, regions = set(design.parts), _regions(design, zones, every)
    # The tiers of one region stay together.
    tiers.sort(key=lambda tier: [inside.isdisjoint(tier.active) for inside in regions.values()])
    rows = [
        tables.row(
            Cell(labels.short_name(tier.part.stated, 32), note="optional" * (tier.part not in needed)),
            f"{tier.part.stated.need:,} of {tier.part.stated.seats:,}"
            + " a shard" * tier.part.stated.is_sharded
            if isinstance(tier.part, Replicas)
            else "1 of 1",
            *(_copies(tier, zone, states[zone].get(tier.part)) for zone in zones),
        )
        for tier in tiers
        if tier.part in kept
    ]
    effects = [_effect(losses, lost[zone]) for zone in zones]
    idle = (
        effect.text == _UNNOTICED and any(row.cells[column].note.startswith("waits") for row in rows)
        for column, effect in enumerate(effects, 2)
    )
    rows.append(tables.row("If it is lost", "", *effects, is_focus=True))
    for region, inside in regions.items():
        effect = _effect(losses, [LostCopies(region, design.outside)])
        cells = (effect if zone in inside else "" for zone in zones)
        rows.append(
            tables.row(f"If {labels.short_name(region.stated, 20)} is lost", "", *cells, is_focus=True)
        )
    notes = tables.sentences(
        "Each dot is a copy"
        + (", and a hollow one is a standby." if any(tier.standbys for tier in tiers) else "."),
        "The words in a cell say what the loss of that zone does to the tier.",
        "A wait is no interruption if users are served elsewhere, or ride through it." * any(idle),
        "A part that is not listed stands in no zone, as far as the spec says.",
        tables.left_out(len(tiers) - len(kept), "more tier"),
        tables.left_out(len(every) - len(zones), "more zone"),
    )
    titles = [Column(labels.short_name(zone.stated, 20)) for zone in zones]
    return Table([*tables.columns("Tier", "Needed"), *titles], rows, " ".join(notes))


def _regions(design: Design, zones: list[Part], every: list[Part]) -> dict[Part, set[Part]]:
    """Return the larger places, each with the zones that depend on it, or that serve what depends on it."""
    found: dict[Part, set[Part]] = {}
    for region in (*(each for zone in zones for each in zone.needs), *zones_of(design)):
        if isinstance(region, Unit) and region not in every and len(found) < _MOST_REGIONS:
            users = parts_under(*(each for each in design.with_optional if region in each.needs))
            found |= {region: inside} if (inside := set(users).intersection(zones)) else {}
    return found


def _goes_down(tier: Tier, zone: Part, state: State | None) -> bool:
    """The zone may be stated for a block around the tier, and then the tier's own state does not show it."""
    return bool(state and state.has_failed) or {*tier.active, *tier.standbys} == {zone}


def _copies(tier: Tier, zone: Part, state: State | None) -> Cell:
    counts = {"●": tier.active.get(zone, 0), "○": tier.standbys.get(zone, 0)}
    dots = " ".join(dot * n if n <= _MOST_DOTS else f"{dot} × {n:,}" for dot, n in counts.items() if n)
    if _goes_down(tier, zone, state):
        is_partial = isinstance(tier.part, Replicas) and tier.part.shards and len(tier.active) > 1
        return Cell(dots, "bad", "shards go down" if is_partial else "goes down")
    return Cell(dots, note=f"waits {formats.duration(state.interruption)}" if state and state.waits else "")


def _effect(losses: Losses, lost: list[LostCopies]) -> Cell:
    design, found = losses.design, losses.of(lost)
    if not found.survives:
        has_shards = any(group.stated.is_sharded for group in design.groups)
        if has_shards and (hit := losses.impact(lost, lambda state: state.has_failed)) < 1:
            return Cell("✗ outage", "bad", f"for {formats.share(hit)} of users")
        down = [name for name, state in found.journeys.items() if state.has_failed]
        return Cell("✗ outage", "bad", f"in {journeys_named(down)}" if len(down) < len(design.roots) else "")
    notes = [f"{formats.duration(found.data_loss)} of data lost"] * bool(found.data_loss)
    notes += ["degraded"] * bool(found.degraded)
    text = f"✓ back in {formats.duration(found.recovery)}" if found.recovery else _UNNOTICED
    return Cell(text, "good", ", ".join(notes))
