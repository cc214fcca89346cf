"""Every axis of a database on one page, the worst first."""

from dataclasses import dataclass
from typing import Any

from jackguard.host.language import msg
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.host.report import concerns, page
from jackguard.host.report.concerns import Concern
from jackguard.host.report.outlook import Outlook, outlook_of


@dataclass(frozen=True)
class _Row:
    axis: AxisRecord
    outlook: Outlook
    status: dict[str, Any] | None
    concerns: list[Concern]
    life_used_percent: float | None


def _row(db: Database, axis: AxisRecord, now_s: float) -> _Row:
    outlook = outlook_of(db, axis, now_s)
    status = axis.status and axis.status | outlook.worse_wear(axis.status)
    used = (status or outlook.worse_wear({"wear_mm": 0})).get("life_used_percent")
    return _Row(axis, outlook, status, concerns.of_axis(axis.status, outlook), used)


def fleet_report(db: Database, now_s: float) -> str:
    rows = [_row(db, axis, now_s) for axis in db.axes.all()]
    rows.sort(key=lambda row: (concerns.rank(row.concerns), -(row.life_used_percent or 0)))
    template = page.TEMPLATES / "fleet.html"
    return page.render(template, title=msg("All axes, worst first"), rows=rows, now_s=now_s)
