"""Distances and times of a move: ramp up, run, ramp down, creep, brake."""

from array import array

from jackguard.shared import params

CREEP_MS = 250  # a move ends with at least this long at creep speed
QUIET_MS = 60  # so long without a count is standstill
START_MS = 300  # a drive's usual time from enable to turning, at most
_LONGEST_S = 200_000


def covered_um(speed_um_s: int, time_ms: int) -> int:
    return speed_um_s // 1000 * time_ms + speed_um_s % 1000 * time_ms // 1000


def needed_ms(distance_um: int, speed_um_s: int) -> int:
    seconds = min(distance_um // speed_um_s, _LONGEST_S)
    return seconds * 1000 + distance_um % speed_um_s * 1000 // speed_um_s


def _ramp_ms(p: "array[int]", speed_um_s: int) -> int:
    return (speed_um_s - p[params.CREEP_UM_S]) * 1000 // p[params.RAMP_UM_S2]


def slowing_um(p: "array[int]", speed_um_s: int) -> int:
    """Travel while the speed falls to creep, the drive's lag included."""
    creep_um_s = p[params.CREEP_UM_S]
    ramp_um = covered_um((speed_um_s + creep_um_s) >> 1, _ramp_ms(p, speed_um_s))
    return ramp_um + covered_um(speed_um_s - creep_um_s, p[params.LAG_MS])


def stopping_ms(p: "array[int]", speed_um_s: int) -> int:
    """The longest time from the order to stop until rest, by ramp or by trip."""
    ramped_ms = _ramp_ms(p, speed_um_s) + p[params.LAG_MS] + p[params.SETTLE_MS]
    return max(ramped_ms + 2 * p[params.BRAKE_CLOSE_MS], p[params.TRIP_MS]) + 2 * QUIET_MS


def move_ms(p: "array[int]", distance_um: int, speed_um_s: int) -> int:
    """The on-time to allow for a move, with the motor slipping as under its load."""
    slip_um_s = p[params.SLIP_UM_S]
    creep_um_s = p[params.CREEP_UM_S]
    creeping_ms = needed_ms(covered_um(creep_um_s, CREEP_MS), creep_um_s - slip_um_s)
    starting_ms = START_MS + p[params.DELAY_MS] + p[params.BRAKE_OPEN_MS] + p[params.LAG_MS]
    running_ms = needed_ms(distance_um, speed_um_s - slip_um_s) + _ramp_ms(p, speed_um_s)
    return starting_ms + running_ms + creeping_ms + stopping_ms(p, creep_um_s)


def room_um(p: "array[int]", position_um: int, direction: int) -> int:
    """Travel left before the soft limit; negative beyond it."""
    if direction > 0:
        return p[params.SOFT_HIGH_UM] - position_um
    return position_um - p[params.SOFT_LOW_UM]


def fits(p: "array[int]", target_um: int) -> bool:
    return p[params.SOFT_LOW_UM] <= target_um <= p[params.SOFT_HIGH_UM]


def permitted_share(p: "array[int]", position_um: int) -> int:
    """The load that trips here, between the points that the host worked out."""
    last = params.CURVE_POINTS - 1
    stroke_um = p[params.STROKE_UM]
    along_um = min(max(position_um, 0), stroke_um - 1) * last
    at = params.PERMITTED_SHARE + along_um // stroke_um
    sixteenths = along_um % stroke_um * 16 // stroke_um + 1
    return p[at] + (p[at + 1] - p[at]) * sixteenths // 16
