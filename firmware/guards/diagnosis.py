"""The name of a move that has gone wrong. One table leads from the evidence to the fault."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.shared import faults, params

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.guards.readings import Readings

# The shaft
LAGS = 0x1
LEADS = 0x2
_BACKWARD = 0x4
_CRAWLS = 0x8
# The drive
_LATE = 0x10
_SILENT = 0x20
_SLOW_DRIVE = 0x40
_FAST_DRIVE = 0x80
# The motor's torque
_UNKNOWN = 0x100
_STRAINED = 0x200  # more than a motor that turns its load
_WEAK = 0x400  # less than a blocked motor has

# The first row whose evidence is all there names the fault. Causes that look alike share a row,
# and the fault's remedy names each of them. With no row, all is well but the sensor.
_TABLE = (
    (_LATE, faults.DRIVE_LATE),
    (_SILENT, faults.DRIVE_LOST),
    (LEADS | _FAST_DRIVE, faults.DRIVE_FREQUENCY),
    (LEADS, faults.OVERSPEED),
    (_WEAK, faults.LOW_TORQUE),
    (_BACKWARD, faults.WRONG_DIRECTION),
    (_STRAINED, faults.JAM),
    (_SLOW_DRIVE, faults.DRIVE_FREQUENCY),
    (_CRAWLS, faults.UNDERSPEED),
    (_UNKNOWN, faults.NO_MOTION),
)


def name(readings: Readings, p: array[int], evidence: int) -> int:
    """`evidence` is LAGS or LEADS."""
    seen = readings.observer
    drive = readings.drive
    noise_um = readings.position.noise_um
    if drive.link:
        ahead = seen.drive_ahead(5)
        evidence |= _LATE * (drive.link.late_ms > 0) | _SILENT * (drive.misses > 0)
        evidence |= _FAST_DRIVE * (ahead > 0) | _SLOW_DRIVE * (ahead < 0 and drive.running)
    evidence |= _BACKWARD * (seen.back_um > noise_um)
    if seen.lagged_um > max(noise_um, seen.lag_um >> 1):
        evidence |= _CRAWLS
    if readings.load.torque_permille < 0:
        evidence |= _UNKNOWN
    elif readings.load.strained(readings.run.calm) or (
        4 * drive.current_ca > 5 * p[params.RATED_CURRENT_CA]  # short of flux, it has less torque
    ):
        evidence |= _STRAINED
    # Swapped phases look like a load that a weak motor cannot hold.
    doubtful = _UNKNOWN | _SLOW_DRIVE | _BACKWARD * (seen.turning_ms < 0)
    if not evidence & doubtful and _weak(readings, p, evidence & _STRAINED):
        evidence |= _WEAK
    for needed, fault in _TABLE:
        if evidence & needed == needed:
            return fault
    return faults.ENCODER_LOST


def _weak(readings: Readings, p: array[int], strained: int) -> bool:
    """Whether the motor has stalled short of flux, as under V/f with too little boost."""
    drive = readings.drive
    seen = readings.observer
    slow = drive.frequency_chz * 2 < max(p[params.RATED_CHZ], 5000)
    if not (slow and drive.current_ca and seen.stalled_permille() < p[params.BREAKAWAY_PERMILLE]):
        return False
    idle_ca = p[params.RATED_CURRENT_CA] * p[params.IDLE_CURRENT_PERMILLE] // 1100
    return bool(strained) or seen.short_of_flux or 0 < drive.current_ca < idle_ca


def value(readings: Readings, fault: int) -> int:
    """The figure that goes into the fault's event."""
    if fault == faults.JAM or fault == faults.LOW_TORQUE:
        return readings.load.torque_permille
    if fault == faults.OVERSPEED or fault == faults.UNDERSPEED:
        return readings.observer.speed_um_s
    if fault == faults.WRONG_DIRECTION:
        return -readings.observer.back_um
    if fault == faults.DRIVE_FREQUENCY:
        return readings.drive.frequency_chz * 1000 // max(readings.run.frequency_chz(), 1)
    link = readings.drive.link
    return link.late_ms if link and fault == faults.DRIVE_LATE else 0
