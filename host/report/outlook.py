"""Where an axis's upkeep stands: the nut's past and future, friction, and services."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from jackguard.host.language import msg
from jackguard.host.records import readings
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.host.records.measurement import Life, moment_s
from jackguard.host.records.notices import Notice, notices
from jackguard.host.wear.board import SAME_WEAR_MM, unsent
from jackguard.host.wear.forecast import Forecast, forecast_axis
from jackguard.host.wear.friction import Friction, check_friction


@dataclass(frozen=True)
class Outlook:
    today: datetime.date
    ball_screw: bool
    lives: list[Life]
    measured: list[readings.Point]
    """Of every nut that the axis has had."""
    forecast: Forecast
    friction: Friction
    notices: list[Notice]
    recorded: readings.Point | None = None
    """The present nut's last measurement, unless the board has been told something newer."""

    def beyond(self, board_mm: float) -> readings.Point | None:
        """That measurement, if it is worse than the board's figure."""
        point = self.recorded
        return point if point and point.wear_mm > board_mm + SAME_WEAR_MM else None

    def worse_wear(self, status: Mapping[str, Any]) -> dict[str, Any]:
        """The fields of a status that the record knows better."""
        point, limit_mm = self.beyond(status["wear_mm"]), self.forecast.limit_mm
        if not (point and limit_mm):
            return {}
        used_percent = round(100 * point.wear_mm / limit_mm, 1)
        return {"wear_mm": point.wear_mm, "wear_measured": True, "life_used_percent": used_percent}

    @property
    def summary(self) -> str:
        forecast = self.forecast
        if self.ball_screw and forecast.overdue:
            return msg("The ball screw passed its rating life about {0} (estimate).", forecast.date)
        if self.ball_screw and forecast.date:
            return msg(
                "The ball screw reaches its rating life about {0} (estimate).", forecast.date
            )
        return forecast.summary

    @property
    def limit_span_s(self) -> tuple[float, float, float] | None:
        """The earliest, likeliest and latest time of the limit, for a forecast worth drawing."""
        forecast = self.forecast
        if self.ball_screw or forecast.status != "forecast":
            return None
        if not (forecast.earliest and forecast.date and forecast.latest):
            return None
        return moment_s(forecast.earliest), moment_s(forecast.date), moment_s(forecast.latest)


def outlook_of(db: Database, axis: AxisRecord, now_s: float) -> Outlook:
    lives = db.upkeep.lives(axis.id)
    return Outlook(
        datetime.date.fromtimestamp(now_s),
        axis.nut.ball_screw,
        lives,
        [point for life in lives for point in readings.daily(life.measurements, axis.nut.pitch_mm)],
        forecast_axis(db, axis, now_s),
        check_friction(db, axis.id),
        notices(db, axis, now_s),
        unsent(db, axis),
    )
