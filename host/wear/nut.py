"""What nut an axis has, where no board has told the record."""

import time
from collections.abc import Sequence
from pathlib import Path

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.records import readings
from jackguard.host.records.axes import AxisRecord, Nut
from jackguard.host.records.database import Database
from jackguard.host.records.measurement import Measurement


def learn_nut(
    db: Database, axis: AxisRecord, axis_file: Path | None, pitch_mm: float | None
) -> AxisRecord:
    """Keep what the user gives. A board's own parameters are never overruled."""
    if axis_file is None and pitch_mm is None:
        return axis
    if axis.serial and axis.nut.limit_mm:
        if pitch_mm not in (None, axis.nut.pitch_mm):
            raise BadInput(
                msg("the board of {0} has another pitch. Leave out --pitch-mm.", axis.label)
            )
    elif axis_file is not None:
        from jackguard.host.axis import load_axis
        from jackguard.host.plan import compile_params

        loaded = load_axis(axis_file)
        with db.transaction():
            db.axes.set_parameters(axis.id, compile_params(loaded))
            db.axes.set_file_text(axis.id, loaded.text, time.time())
    elif pitch_mm is not None:
        from jackguard.host.axis.settings import WearSettings

        if pitch_mm != pitch_mm:
            raise BadInput(msg("--pitch-mm must be a number."))
        limit_mm = round(pitch_mm * WearSettings().limit_percent / 100, 4)
        db.axes.set_nut(axis.id, Nut(pitch_mm, limit_mm))
    return db.axes.get(axis.id)


def require_plausible(measurements: Sequence[Measurement], axis: AxisRecord) -> None:
    for measurement in measurements:
        if cause := readings.implausible(measurement, axis.nut.pitch_mm):
            where = msg("row {0}", measurement.row) if measurement.row else str(measurement.date)
            raise BadInput(msg("{0}: {1}. Nothing was stored.", where, cause))
