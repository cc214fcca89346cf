"""What needs somebody's attention on an axis, and how urgently."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from jackguard.host.language import msg
from jackguard.host.link.wording import code_of, entry_named
from jackguard.host.report.outlook import Outlook
from jackguard.shared import codes, faults

Level = Literal["fault", "lost", "warning", "notice", "ok"]
WORST_FIRST: tuple[Level, ...] = ("fault", "lost", "warning", "notice", "ok")
ORDER_AHEAD = datetime.timedelta(days=90)
_HIGH_SHARE = 0.75  # of the wear limit, as on the board

_SERVICE_WARNINGS = {
    service.name: faults.WARNINGS[faults.WARN_LUBRICATION_DUE + service.number]
    for service in codes.SERVICES
}
_UNREADY = {"uncommissioned": codes.RESULT_UNCOMMISSIONED, "unhomed": codes.RESULT_UNHOMED}


@dataclass(frozen=True)
class Concern:
    level: Level
    title: str
    remedy: str
    name: str = field(default="", compare=False)
    """Stays the same for as long as the cause does."""


def sentence(text: str) -> str:
    return msg(text).capitalize()


def worst_first(concerns: Iterable[Concern]) -> list[Concern]:
    return sorted(dict.fromkeys(concerns), key=lambda concern: WORST_FIRST.index(concern.level))


def of_status(status: Mapping[str, Any]) -> list[Concern]:
    """`status` has the fields of link.readings.Status."""
    found = []
    for name in status["faults"]:
        entry = entry_named(faults.FAULTS, name)
        found.append(
            Concern(
                "fault",
                msg("{0}: {1}", code_of(entry), sentence(entry.meaning)),
                msg(entry.remedy),
                name,
            )
        )
    for name in status["warnings"]:
        entry = entry_named(faults.WARNINGS, name)
        level: Level = "notice" if entry in _SERVICE_WARNINGS.values() else "warning"
        found.append(Concern(level, sentence(entry.meaning), msg(entry.remedy), name))
    if status["state"] in _UNREADY:
        entry = codes.RESULTS[_UNREADY[status["state"]]]
        found.append(Concern("warning", sentence(entry.meaning), msg(entry.remedy), entry.name))
    return found


def of_axis(status: Mapping[str, Any] | None, outlook: Outlook | None) -> list[Concern]:
    """What board and record know together, the worst first."""
    known = of_outlook(outlook, status) if outlook else []
    return worst_first([*(of_status(status) if status else ()), *known])


def rank(concerns: Iterable[Concern]) -> list[int]:
    """Sorts axes by their concerns, which are each in order: the worst axis first."""
    return [*(WORST_FIRST.index(concern.level) for concern in concerns), len(WORST_FIRST)]


def of_outlook(outlook: Outlook, status: Mapping[str, Any] | None = None) -> list[Concern]:
    """What only the record knows. `status` is the board's last."""
    found = list(_of_nut(outlook))
    point = outlook.beyond(status["wear_mm"]) if status else None
    if status and point:
        remedy = msg(
            "{0:.2f} mm was measured on {1}, and the board holds {2:.2f} mm. Send it with "
            "`jackguard wear send`.",
            point.wear_mm,
            point.date,
            status["wear_mm"],
        )
        title = msg("The board does not know the measured wear")
        found.append(Concern("warning", title, remedy, "wear_unsent"))
    if outlook.friction.warning and not (status and "friction_high" in status["warnings"]):
        title = msg("Friction has risen")
        found.append(Concern("warning", title, outlook.friction.message, "friction_high"))
    for notice in outlook.notices:
        if notice.due and notice.name not in _SERVICE_WARNINGS:
            remedy = msg("Do so, and log it with `jackguard service {0}`.", notice.name)
            found.append(Concern("notice", sentence(notice.task), remedy, f"{notice.name}_due"))
        elif notice.due:
            entry = _SERVICE_WARNINGS[notice.name]
            found.append(Concern("notice", sentence(entry.meaning), msg(entry.remedy), entry.name))
    return found


def _of_nut(outlook: Outlook) -> Iterator[Concern]:
    forecast, summary = outlook.forecast, outlook.summary
    if forecast.status == "worn":
        yield Concern("fault", msg("The nut was measured at its wear limit"), summary, "nut_worn")
        return
    if forecast.overdue:
        title = msg("Change the ball screw") if outlook.ball_screw else msg("Measure the nut now")
        yield Concern("warning", title, summary, "nut_overdue")
    elif forecast.earliest and forecast.earliest <= outlook.today + ORDER_AHEAD:
        if outlook.ball_screw:
            yield Concern("warning", msg("Order a ball screw"), summary, "wear_high")
        elif forecast.status == "forecast":
            yield Concern("warning", msg("Order a nut"), summary, "wear_high")
        else:
            yield Concern("notice", msg("Measure the nut"), summary, "measure_nut")
    point = outlook.recorded
    if point and forecast.limit_mm and point.wear_mm >= _HIGH_SHARE * forecast.limit_mm:
        entry = faults.WARNINGS[faults.WARN_WEAR_HIGH]
        yield Concern("warning", sentence(entry.meaning), msg(entry.remedy), entry.name)
