"""What needs somebody's attention on an axis, and how urgently."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from jackguard.host.language import msg
from jackguard.host.link.wording import code_of, entry_named
from jackguard.host.report.outlook import Outlook
from jackguard.shared import codes, faults

Level = Literal["fault", "lost", "warning", "notice", "ok"]
WORST_FIRST: tuple[Level, ...] = ("fault", "lost", "warning", "notice", "ok")
ORDER_AHEAD = datetime.timedelta(days=90)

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
                "fault", msg("{0}: {1}", code_of(entry), sentence(entry.meaning)), msg(entry.remedy)
            )
        )
    for name in status["warnings"]:
        entry = entry_named(faults.WARNINGS, name)
        level: Level = "notice" if entry in _SERVICE_WARNINGS.values() else "warning"
        found.append(Concern(level, sentence(entry.meaning), msg(entry.remedy)))
    if status["state"] in _UNREADY:
        entry = codes.RESULTS[_UNREADY[status["state"]]]
        found.append(Concern("warning", sentence(entry.meaning), msg(entry.remedy)))
    return found


def of_outlook(outlook: Outlook) -> list[Concern]:
    """What only the record knows."""
    found = []
    forecast = outlook.forecast
    if forecast.status == "worn":
        found.append(
            Concern("fault", msg("The nut was measured at its wear limit"), forecast.summary)
        )
    elif forecast.earliest and forecast.earliest <= outlook.today + ORDER_AHEAD:
        if outlook.ball_screw:
            found.append(Concern("warning", msg("Order a ball screw"), outlook.summary))
        elif forecast.status == "forecast":
            found.append(Concern("warning", msg("Order a nut"), outlook.summary))
        else:
            found.append(Concern("notice", msg("Measure the nut"), outlook.summary))
    if outlook.friction.warning:
        found.append(Concern("warning", msg("Friction has risen"), outlook.friction.message))
    for notice in outlook.notices:
        if notice.due and notice.name not in _SERVICE_WARNINGS:
            remedy = msg("Do so, and log it with `jackguard service {0}`.", notice.name)
            found.append(Concern("notice", sentence(notice.task), remedy))
        elif notice.due:
            entry = _SERVICE_WARNINGS[notice.name]
            found.append(Concern("notice", sentence(entry.meaning), msg(entry.remedy)))
    return found
