"""The live figures of one axis, each against its limits."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from jackguard.host.language import msg
from jackguard.host.link.readings import Snapshot, Status
from jackguard.host.link.wording import basis, duration
from jackguard.host.report.trends import Limit, limits
from jackguard.shared import params

_HEADROOM = 1.1


@dataclass(frozen=True)
class Gauge:
    """With only a name and a title, it shows that nothing is known."""

    name: str
    title: str
    value: str = ""
    unit: str = ""
    basis: str = ""
    note: str = ""
    level: str = "ok"
    at: float | None = None
    full: float = 1
    """The scale runs from 0 to here."""
    marks: list[Limit] = field(default_factory=list)


_TITLES = {
    "position": msg("Position"),
    "duty": msg("Duty budget used"),
    "temperature": msg("Housing"),
    "load": msg("Load per jack"),
    "wear": msg("Nut wear"),
}
BLANK = [Gauge(name, title) for name, title in _TITLES.items()]


def gauges(snapshot: Snapshot, parameters: Mapping[str, int]) -> list[Gauge]:
    status = snapshot.status
    if not snapshot.detail.stroke_mm:  # it has no parameters
        return BLANK
    return [
        _position(snapshot),
        _duty(status, parameters),
        _temperature(snapshot, parameters),
        _load(status, parameters),
        _wear(status, parameters),
    ]


def _level(status: Status, warnings: tuple[str, ...], faults: tuple[str, ...]) -> str:
    raised = {*status.warnings, *status.faults}
    return "fault" if raised & {*faults} else "warning" if raised & {*warnings} else "ok"


def _position(snapshot: Snapshot) -> Gauge:
    status, detail = snapshot.status, snapshot.detail
    way = msg("Lifting") if status.speed_mm_s > 0 else msg("Lowering")
    note = (
        msg("{0} at {1:.1f} mm/s", way, abs(status.speed_mm_s))
        if status.speed_mm_s
        else msg("At rest")
    )
    if status.position_estimated:
        note = msg("Estimate, by time and speed. {0}", note)
    return Gauge(
        "position",
        _TITLES["position"],
        msg("{0:.0f}" if status.position_estimated else "{0:.2f}", status.position_mm)
        if status.homed
        else msg("unknown"),
        "mm" if status.homed else "",
        note=msg("{0}. Stroke {1:g} mm.", note, detail.stroke_mm),
        level=_level(status, (), ("lower_switch", "upper_switch")),
        at=status.position_mm if status.homed else None,
        full=detail.stroke_mm,
        marks=[Limit(end_mm, "limit") for end_mm in (detail.soft_low_mm, detail.soft_high_mm)],
    )


def _duty(status: Status, parameters: Mapping[str, int]) -> Gauge:
    used_percent = 100 * status.duty_used_percent / (status.duty_limit_percent or 100)
    note = msg("{0:.1f} of {1:g} % ED", status.duty_used_percent, status.duty_limit_percent)
    note += msg(" in {0:g} min.", parameters["window_ms"] / 60_000) if parameters else "."
    waits = bool(status.stroke_wait_s) and not status.in_motion
    if status.stroke_wait_s is None:
        note = msg("A full stroke does not fit in one move. {0}", note)
    elif waits:
        note = msg("Wait {0} for a full stroke. {1}", duration(status.stroke_wait_s), note)
    elif status.state == "ready":
        note = msg("No wait. {0}", note)
    return Gauge(
        "duty",
        _TITLES["duty"],
        msg("{0:.0f}", used_percent),
        "%",
        note=note,
        level="warning" if waits else _level(status, ("duty_high",), ()),
        at=used_percent,
        full=100 * _HEADROOM,
        marks=[Limit(100, "limit")],
    )


def _temperature(snapshot: Snapshot, parameters: Mapping[str, int]) -> Gauge:
    status, marks = snapshot.status, limits("temperature_c", parameters)
    level = _level(status, ("temperature_high", "too_cold"), ("overheated", "temperature_sensor"))
    if status.temperature_c is None:
        return Gauge("temperature", _TITLES["temperature"], "unknown", level=level)
    others = (
        (msg("Nut"), status.nut_temperature_c),
        (msg("Gear unit"), snapshot.detail.gear_temperature_c),
    )
    notes = [
        msg("{0} {1:.0f} °C (estimate).", part, value)
        for part, value in others
        if value is not None
    ]
    return Gauge(
        "temperature",
        _TITLES["temperature"],
        msg("{0:.1f}", status.temperature_c),
        "°C",
        basis(status.temperature_measured),
        msg(" ").join(
            notes
            or [msg("{0} at {1:g} °C.", msg(mark.label).capitalize(), mark.value) for mark in marks]
        ),
        level,
        status.temperature_c,
        marks[-1].value * _HEADROOM if marks else 100,
        marks,
    )


def _load(status: Status, parameters: Mapping[str, int]) -> Gauge:
    marks = limits("load_kn", parameters)
    beyond = any(status.load_kn > mark.value for mark in marks)
    after_trip = status.outcome == "fault" and parameters.get("load_source") == params.LOAD_DRIVE
    if (beyond or after_trip) and not (status.load_measured or status.faults):
        # What the drive showed in a jam or an overload says nothing of the load now.
        note = msg("The next lift measures it.")
        return Gauge("load", _TITLES["load"], msg("unknown"), note=note)
    notes = [
        msg("{0:.0f} % of the rated load.", 100 * status.load_kn / mark.value) for mark in marks
    ]
    if status.torque_percent is not None and status.in_motion:
        notes.append(msg("Motor torque {0:.0f} %.", status.torque_percent))
    return Gauge(
        "load",
        _TITLES["load"],
        msg("{0:.1f}", status.load_kn),
        "kN",
        basis(status.load_measured),
        msg(" ").join(notes),
        _level(status, (), ("overload", "load_sensor")),
        status.load_kn if marks else None,
        marks[0].value * _HEADROOM if marks else 1,
        marks,
    )


def _wear(status: Status, parameters: Mapping[str, int]) -> Gauge:
    level = _level(status, ("wear_high",), ("nut_worn", "wear_sensor"))
    used = status.life_used_percent
    level = "fault" if used >= 100 else "warning" if used >= 75 and level == "ok" else level
    if status.ball_screw or not parameters:
        title = msg("Rating life used") if status.ball_screw else _TITLES["wear"]
        return Gauge("wear", title, msg("{0:.1f}", used), "%", "estimate", "", level, used, 100)
    limit_mm = parameters["wear_limit_nm"] / 1e6
    return Gauge(
        "wear",
        _TITLES["wear"],
        msg("{0:.2f}", status.wear_mm),
        "mm",
        basis(status.wear_measured),
        msg("{0:.0f} % of the limit.", used),
        level,
        status.wear_mm,
        limit_mm * _HEADROOM,
        [Limit(limit_mm, "limit")],
    )
