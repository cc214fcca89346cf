"""The logged channels of a range, named, labelled and with their limits, ready to be drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from jackguard.host.language import msg
from jackguard.host.records.database import Database
from jackguard.host.records.samples import RESTING_SAMPLE_S, Sample, Series
from jackguard.shared import params

# Buckets further apart than this many steps, or resting samples, had no logger between them.
_GAP = 2.5
_TITLES = {
    "position_mm": (msg("Position"), "mm"),
    "speed_mm_s": (msg("Speed"), "mm/s"),
    "duty_used_percent": (msg("Duty"), "% ED"),
    "temperature_c": (msg("Housing"), "°C"),
    "nut_c": (msg("Nut"), "°C"),
    "load_kn": (msg("Load per jack"), "kN"),
    "torque_percent": (msg("Motor torque"), "%"),
    "wear_mm": (msg("Wear"), "mm"),
}
MACHINE = tuple(name for name in _TITLES if name != "wear_mm")


@dataclass(frozen=True)
class Limit:
    value: float
    label: str
    level: str = "fault"


@dataclass(frozen=True)
class Trend:
    """The lists are of one length. None stands where nothing is known, and breaks the line."""

    channel: str
    title: str
    unit: str
    basis: str
    """Empty for what is measured."""
    limits: list[Limit]
    time_s: list[float]
    low: list[float | None]
    high: list[float | None]
    mean: list[float | None]


def trends(
    db: Database,
    axis_id: int,
    start_s: float,
    end_s: float,
    channels: Sequence[str] = MACHINE,
    points: int = 400,
    newest: Sample | None = None,
) -> list[Trend]:
    """The channels that have a value in the range. `newest` is a sample not yet stored."""
    series = db.samples.series(axis_id, start_s, end_s, points, channels)
    parameters = db.axes.parameters(axis_id)
    found = []
    for channel in channels:
        rows = _rows(series, channel, (start_s, end_s), newest)
        if any(row[1] is not None for row in rows):
            found.append(
                Trend(
                    channel,
                    *_TITLES[channel],
                    basis(channel, parameters),
                    limits(channel, parameters),
                    *map(list, zip(*rows, strict=True)),
                )
            )
    return found


def limits(channel: str, parameters: Mapping[str, int]) -> list[Limit]:
    """As the axis is set up now."""
    if not parameters:
        return []
    if channel == "position_mm":
        return [Limit(parameters[f"soft_{end}_um"] / 1000, "limit") for end in ("low", "high")]
    if channel == "duty_used_percent":
        return [Limit(100 * parameters["duty_ms"] / parameters["window_ms"], "limit")]
    if channel in ("temperature_c", "nut_c"):
        part = "nut" if channel == "nut_c" else "housing"
        return [
            Limit(parameters[f"{part}_warn_mc"] / 1000, "warns", "warning"),
            Limit(parameters[f"{part}_stop_mc"] / 1000, "stops"),
        ]
    if channel == "load_kn":
        return [Limit(parameters["rated_n"] / 1000, "rated", "warning")]
    return []


def basis(channel: str, parameters: Mapping[str, int]) -> str:
    if channel == "temperature_c":
        return "" if parameters.get("sensor_raw_0") else "estimate"
    if channel in ("position_mm", "speed_mm_s"):
        return "estimate" if parameters.get("position_kind") == params.POSITION_NONE else ""
    if channel == "load_kn":
        source = parameters.get("load_source")
        if source == params.LOAD_DRIVE:
            return msg("estimate at rest")
        return "" if source == params.LOAD_CELL else msg("from the axis file")
    return "estimate" if channel in ("nut_c", "wear_mm") else ""


_Row = tuple[float, float | None, float | None, float | None]


def _rows(
    series: Series, channel: str, range_s: tuple[float, float], newest: Sample | None
) -> list[_Row]:
    band = series.channels[channel]
    middles_s = (min(max(t + series.step_s / 2, range_s[0]), range_s[1]) for t in series.time_s)
    known: list[_Row] = list(zip(middles_s, band.low, band.high, band.mean, strict=True))
    if newest and not (known and known[-1][0] >= newest.time_s):
        value = getattr(newest, channel)
        known.append((newest.time_s, value, value, value))
    rows: list[_Row] = []
    for row, resumed in zip_longest(known, series.resumed):
        apart_s = row[0] - rows[-1][0] if rows else 0
        if apart_s > (series.step_s if resumed else _GAP * max(series.step_s, RESTING_SAMPLE_S)):
            rows.append((rows[-1][0] + series.step_s, None, None, None))
        rows.append(row)
    return rows
