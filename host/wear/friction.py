"""The lubrication warning: torque at steady lifting, held against the loaded reference run."""

import statistics
from dataclasses import dataclass

import numpy as np

from jackguard.host.language import msg
from jackguard.host.records.database import Database
from jackguard.host.records.upkeep import ReferenceRun
from jackguard.shared import codes, params

WARN_RISE_PERCENT = 15.0
_NEWEST_SAMPLES = 200
_FEWEST_SAMPLES = 20
# Friction changes with speed, so only lifts at about the reference's speed are compared.
_SPEED_TOLERANCE = 0.2
_LEAST_LOAD_SHARE = 0.25  # of the reference's; with less, the screw's friction hardly shows
_GREASING = (codes.SERVICE_LUBRICATION, codes.SERVICE_REGREASE)


@dataclass(frozen=True)
class Friction:
    rise_percent: float | None
    """None if nothing can be compared; the message says why."""
    message: str

    @property
    def warning(self) -> bool:
        return self.rise_percent is not None and self.rise_percent >= WARN_RISE_PERCENT


def _torque_at(run: ReferenceRun, position_mm: float) -> float:
    positions_mm, torques = zip(*sorted(run.up), strict=True)
    return float(np.interp(position_mm, positions_mm, torques))


def check_friction(db: Database, axis_id: int) -> Friction:
    """Lifts from before the last lubrication do not count, so logging one clears the warning."""
    reference = db.upkeep.reference_run(axis_id, loaded=True)
    if reference is None or len(reference.up) < 2:
        return Friction(None, msg("Friction is not watched: there is no loaded reference run."))
    greasing = {codes.SERVICES[number].name for number in _GREASING}
    greased_s = [done.time_s for done in db.upkeep.services(axis_id) if done.action in greasing]
    # Only a load cell tells load from friction: the drive's figure is made from the torque.
    weighed = db.axes.parameters(axis_id).get("load_source") == params.LOAD_CELL
    idle = db.upkeep.reference_run(axis_id, loaded=False) if weighed and reference.load_kn else None
    lowest_mm, highest_mm = min(reference.up)[0], max(reference.up)[0]
    ratios = []
    for sample in db.samples.steady_lifting(
        axis_id, max([reference.time_s, *greased_s]), _NEWEST_SAMPLES
    ):
        if sample.position_mm is None or not sample.speed_mm_s or sample.torque_percent is None:
            continue
        expected = _torque_at(reference, sample.position_mm)
        if idle and sample.load_kn is not None:
            if sample.load_kn < _LEAST_LOAD_SHARE * reference.load_kn:
                continue
            idle_torque = _torque_at(idle, sample.position_mm)
            expected = idle_torque + (expected - idle_torque) * sample.load_kn / reference.load_kn
        if (
            lowest_mm <= sample.position_mm <= highest_mm
            and abs(sample.speed_mm_s - reference.speed_mm_s)
            <= _SPEED_TOLERANCE * reference.speed_mm_s
            and expected > 0
        ):
            ratios.append(sample.torque_percent / expected)
    if len(ratios) < _FEWEST_SAMPLES:
        return Friction(
            None,
            msg(
                "Friction is not known: too few lifts at the reference run's speed have been "
                "logged since that run or the last lubrication."
            ),
        )
    rise_percent = 100 * (statistics.median(ratios) - 1)
    if rise_percent < WARN_RISE_PERCENT:
        return Friction(
            rise_percent,
            msg("Lifting torque is {0:+.0f} % against the reference run.", rise_percent),
        )
    lubricate = msg("Lubricate") if idle else msg("Unless the load has grown, lubricate")
    return Friction(
        rise_percent,
        msg(
            "Lifting takes {0:.0f} % more torque than in the reference run. {1} the screw, and "
            "log it with `jackguard service lubrication`.",
            rise_percent,
            lubricate,
        ),
    )
