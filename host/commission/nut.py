"""The first backlash measurement, for the database and the board."""

import datetime

from jackguard.host.commission.job import Job
from jackguard.host.commission.logbook import logbook
from jackguard.host.commission.mistakes import Mistake
from jackguard.host.language import msg
from jackguard.host.limits import limits
from jackguard.host.records.measurement import Measurement
from jackguard.host.wear.board import record_measurements, send_wear
from jackguard.host.wear.falls import WearFalls

_DOUBTFUL_SHARE = 0.5  # of the wear limit, in a nut that should be new


def measure(job: Job) -> None:
    limit_mm = limits(job.axis).wear_limit_mm
    if limit_mm is None:
        job.note(msg("Backlash"), msg("not measured: a ball screw has a rating life in its place"))
        return
    job.put_in_force()
    worst = msg(" Give the largest of all jacks.") if job.axis.count > 1 else ""
    backlash_mm = job.require_number(
        "backlash",
        msg(
            "Lock the motor off, and measure the nut's axial play with a dial gauge, levering the "
            "screw or nut both ways.{0} How much is it?",
            worst,
        ),
        "mm",
        0,
        job.axis.screw.pitch_mm / 2,
    )
    if backlash_mm >= _DOUBTFUL_SHARE * limit_mm:
        job.tolerate(
            Mistake(
                "backlash_high",
                msg(
                    "a backlash of {0:g} mm is {1:.0f} % of the wear limit of {2:g} mm, at which "
                    "the board inhibits the axis",
                    backlash_mm,
                    100 * backlash_mm / limit_mm,
                    limit_mm,
                ),
                msg(
                    "Check the reading, and that it holds no play of the bearings or the fittings."
                ),
            ),
            msg("Is it right, and is it to be recorded?"),
        )
    with logbook(job) as (db, axis):
        now_s = job.now()
        today = datetime.date.fromtimestamp(now_s)
        new = [Measurement(today, "backlash", backlash_mm, "commissioning", now_s)]
        try:
            record_measurements(db, axis, new, job.client, now_s=now_s)
        except WearFalls as fall:
            remedy = msg("Check the reading. A new nut needs `jackguard wear nut-change` first.")
            job.tolerate(
                Mistake("wear_falls", fall.cause, remedy),
                msg("Is it right, and is it to be recorded?"),
                "backlash-right",
            )
            record_measurements(db, axis, new, confirmed=True)
        send_wear(job.client, db, axis, now_s, confirmed=True)
    job.note(
        msg("Backlash"),
        msg("{0:g} mm; the nut is to be changed at {1:g} mm", backlash_mm, limit_mm),
    )
