"""Where an axis's upkeep stands: the nut's past and future, friction, and services."""

import datetime
from dataclasses import dataclass

from jackguard.host.language import msg
from jackguard.host.records import readings
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.host.records.measurement import Life, moment_s
from jackguard.host.records.notices import Notice, notices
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

    @property
    def summary(self) -> str:
        forecast = self.forecast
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
    )
