"""Entries of one kind as a table of their main figures."""

from collections.abc import Sequence

from jackguard.host.catalogue import Entry
from jackguard.host.catalogue.gears.entries import Geared, GearUnitEntry
from jackguard.host.commands.catalogue.library import Item
from jackguard.host.language import msg
from jackguard.host.language.terminal import columns

_COLUMNS = {
    "jack": ("rated_kn", "ratio", "efficiency", "max_torque_nm", "max_power_kw", "screw"),
    "screw": ("thread", "diameter_mm", "lead_mm", "starts", "core_mm", "dynamic_kn"),
    "motor": ("power_kw", "speed_rpm", "torque_nm", "current_a"),
    "gear_unit": ("ratio", "input_rpm", "rating_nm", "efficiency"),
    "geared_motor": ("power_kw", "output_rpm", "torque_nm", "power_factor"),
    "shaft_load": ("axial_share",),
    "bevel_gear": ("ratio", "input_rpm", "rating_nm", "through_torque_nm"),
    "gear_rule": ("thermal_method",),
    "coupling": ("torque_nm", "max_torque_nm", "max_rpm", "bore_mm"),
    "shaft": ("torque_nm", "max_torque_nm", "diameter_mm", "bore_mm"),
    "brake": ("torque_nm", "coil_w"),
    "brake_motor": ("power_kw", "speed_rpm", "torque_nm", "current_a", "brake_torque_nm"),
    "guide_roller": ("diameter_mm", "radial_kn", "axial_kn", "profile"),
    "drive": ("title", "reports_torque", "reports_current"),
}
_USUAL_RPM = 1400


def main_figures(entry: Geared) -> dict[str, float]:
    """The column of a rating table that is nearest to a four-pole motor's speed."""
    rpm = min(entry.input_rpm, key=lambda speed: abs(speed - _USUAL_RPM))
    column = entry.input_rpm.index(rpm)
    figures = {"input_rpm": rpm, "rating_nm": entry.torque_nm[column]}
    if isinstance(entry, GearUnitEntry):
        figures["rating_nm"] = round(entry.torque_nm[column] * entry.service_factor, 1)
        figures["efficiency"] = round(entry.efficiencies[column], 2)
    return figures


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return msg("yes") if value else msg("no")
    if isinstance(value, float):
        return msg("{0:g}", value)
    if isinstance(value, tuple):
        return msg("..").join(map(_cell, value))
    return "-" if value is None else str(value)


def table(rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(columns(rows))


def listing(items: Sequence[Item]) -> str:
    kind = items[0].kind
    keys = (*_COLUMNS[kind], *(["source"] if isinstance(items[0].data, Entry) else []))
    rows = [[kind, *keys]]
    for item in items:
        figures = main_figures(item.data) if isinstance(item.data, Geared) else {}
        cells = (figures[key] if key in figures else getattr(item.data, key) for key in keys)
        rows.append([item.code, *map(_cell, cells)])
    return table(rows)
