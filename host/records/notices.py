"""Which service is due, and when the rest will be, from the board's last logged counters."""

import datetime
from dataclasses import dataclass, replace
from functools import lru_cache

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.shared import codes, faults

BRAKE_GAP = "brake_gap"
"""The one service that the database keeps, and the board does not."""


@dataclass(frozen=True)
class Notice:
    name: str
    task: str
    due: bool
    text: str


@lru_cache(maxsize=64)
def _from_file(text: str | None) -> tuple[int, dict[str, str]]:
    """The days between checks of the brake's air gap, and the makers' figures for each service."""
    # Loading the catalogues takes longer than most commands that import this module.
    from jackguard.host.axis import parse_axis
    from jackguard.host.axis.settings import ServiceSettings
    from jackguard.host.sizing.upkeep import upkeep
    from jackguard.host.tomlfile import parse_toml, validate

    try:
        axis = parse_axis(text or "", msg("the stored axis file"))
    except BadInput:  # it may name a catalogue file that is not here
        try:
            given = validate(ServiceSettings, parse_toml(text or "", "").get("service", {}), "")
        except BadInput:
            given = ServiceSettings()
        return given.brake_gap_days, {}
    return axis.file.service.brake_gap_days, upkeep(axis)


def _brake_gap(db: Database, axis_id: int, days: int, today: datetime.date) -> Notice:
    """Counted from the last check, or else from the axis's first log."""
    done_s = [each.time_s for each in db.upkeep.services(axis_id) if each.action == BRAKE_GAP]
    since_s = max(done_s, default=db.counters.first_s(axis_id) or 0)
    date = datetime.date.fromtimestamp(since_s) + datetime.timedelta(days)
    text = msg("every {0} days, next on {1}", days, date)
    return Notice(BRAKE_GAP, msg("check the brake's air gap"), date < today, text)


def notices(db: Database, axis: AxisRecord, now_s: float) -> list[Notice]:
    """One for each service that the axis has. Empty if its board has never been logged."""
    reading, parameters = db.counters.latest(axis.id), db.axes.parameters(axis.id)
    if reading is None or not parameters:
        return []
    counters = reading.values
    warnings = axis.status["warnings"] if axis.status else ()
    today = datetime.date.fromtimestamp(now_s)
    found = []
    for service in codes.SERVICES:
        n = service.number
        due = faults.WARNINGS[faults.WARN_LUBRICATION_DUE + n].name in warnings
        first_s = 0 if counters["serviced"] >> n & 1 else parameters[f"service_first_s_{n}"]
        interval_s = first_s or parameters[f"service_running_s_{n}"]
        days = parameters[f"service_days_{n}"]
        parts = []
        if interval_s:
            run_s = counters["running_s"] - counters[f"serviced_running_s_{n}"]
            due |= run_s >= interval_s
            parts.append(msg("{0:.1f} of {1:g} running hours", run_s / 3600, interval_s / 3600))
        if days and (minutes := counters[f"serviced_clock_min_{n}"]):
            done = datetime.date.fromtimestamp(codes.CLOCK_EPOCH_UNIX_S + 60 * minutes)
            date = done + datetime.timedelta(days)
            due |= date < today
            parts.append(msg("every {0} days, next on {1}", days, date))
        elif days:
            parts.append(msg("every {0} days, but the board's clock is not set", days))
        if parts or due:
            found.append(Notice(service.name, msg(service.meaning), due, msg("; ").join(parts)))
    days, figures = _from_file(db.axes.file_text(axis.id))
    if days and parameters["brake_open_ms"]:
        found.append(_brake_gap(db, axis.id, days, today))
    return [
        replace(each, text=msg("{0}; {1}", each.text, figures[each.name]))
        if each.name in figures
        else each
        for each in found
    ]
