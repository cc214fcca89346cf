"""Findings for the forces on a gear unit's shafts."""

from collections.abc import Iterator

from jackguard.host.axis import Axis
from jackguard.host.catalogue.gears.entries import SHAFT_LOAD
from jackguard.host.language import msg
from jackguard.host.sizing.findings import Finding, at_most, notice

# GFC's factors on the tangential force; for gear and chain, those of the fewest teeth.
_ELEMENT_FACTOR = {"gear": 1.1, "chain": 1.4, "v-belt": 1.7, "flat-belt": 2.5}


def findings(axis: Axis, torque_nm: float) -> Iterator[Finding]:
    """`torque_nm` is at the unit's output. Each force acts at the middle of its shaft end."""
    unit, given, train = axis.gear_unit, axis.file.gear_unit, axis.file.train
    assert unit and unit.entry and given
    radial_n = given.radial_force_n
    if radial_n is None and given.element and given.element_diameter_mm:
        radial_n = 2000 * torque_nm * _ELEMENT_FACTOR[given.element] / given.element_diameter_mm
    if radial_n is None and train.belt_ratio != 1 and not train.radial_force_n:
        message = msg("The belt's or chain's pull on gear unit {0} is unchecked", unit.code)
        remedy = msg("Give gear_unit.element and element_diameter_mm, or radial_force_n")
        yield notice("gear_unit_radial_force", "warning", unit.source, message, remedy)

    listed: tuple[float | None, ...] = (unit.entry.radial_n, unit.entry.axial_n, None)
    source = unit.source
    if table := axis.catalogue.get(
        SHAFT_LOAD, msg("{0}{1:g}", unit.maker, unit.entry.size_mm or 0)
    ):
        most_n = table.radial_at(unit.input_rpm / unit.ratio, torque_nm)
        input_n = table.input_radial_n.get(unit.rule.code)
        source, listed = table.source, (most_n, most_n * table.axial_share, input_n)
    forces = (
        ("radial_force", msg("output"), train.radial_force_n if radial_n is None else radial_n),
        ("axial_force", msg("output"), given.axial_force_n),
        ("input_radial_force", msg("input"), given.input_radial_force_n),
    )
    for (name, shaft, force_n), listed_n in zip(forces, listed, strict=True):
        if force_n:
            key = f"max_{name}_n"
            own_n = getattr(given, key)
            kind = msg(name.removeprefix("input_").replace("_", " "))
            yield at_most(
                f"gear_unit_{name}",
                force_n,
                own_n or listed_n or 0,
                "N",
                f"gear_unit.{key}" if own_n else source,
                msg(
                    "Take the force with a bearing of its own, or choose a larger pulley or "
                    "unit{0}",
                    ""
                    if own_n or listed_n
                    else msg("; or give the maker's figure as gear_unit.{0}", key),
                ),
                message=msg("Gear unit {0}: {1} on its {2} shaft", unit.code, kind, shaft)
                if own_n or listed_n
                else msg(
                    "Gear unit {0}: {1} on its {2} shaft, for which the catalogue has no figure",
                    unit.code,
                    kind,
                    shaft,
                ),
            )
