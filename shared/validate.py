"""The board's own check of a parameter block. The host runs it too, before it sends one."""

from array import array

from jackguard.shared import fixed, params, signals

SOUND = -1
_ALWAYS_WIRED = signals.IN_LOWER | signals.IN_UPPER | signals.IN_STOP


def first_bad(p: "array[int]") -> int:
    """The number of the first parameter that is out of range or at odds with others, or SOUND."""
    lowest = params.LOWEST
    highest = params.HIGHEST
    for number in range(params.COUNT):
        if not lowest[number] <= p[number] <= highest[number]:
            return number
    for rules in (_travel, _speeds, _limits):
        for number, holds in rules(p):
            if not holds:
                return number
    return SOUND


def _travel(p: "array[int]") -> list[tuple[int, bool]]:
    lower = p[params.LOWER_SWITCH_UM]
    upper = p[params.UPPER_SWITCH_UM]
    kind = p[params.POSITION_KIND]
    gap = 0 if kind == params.POSITION_NONE else p[params.SWITCH_TOLERANCE_UM]
    behind_switch = min(lower, p[params.STROKE_UM] - upper)
    low = p[params.SOFT_LOW_UM]
    high = p[params.SOFT_HIGH_UM]
    stored = [
        (at, low <= p[at] <= high)
        for at in range(params.STORED_UM, params.STORED_UM + params.STORED_POSITIONS)
        if p[params.INPUTS_USED] & signals.IN_POSITION_1 << at - params.STORED_UM
    ]
    one_way = kind == params.POSITION_PULSE or kind == params.POSITION_NONE
    return stored + [  # noqa: RUF005 (MicroPython unpacks nothing into a list)
        (params.POSITION_KIND, kind != params.POSITION_NONE or not p[params.BALL_SCREW]),
        (params.LEAVE_UM, (p[params.LEAVE_UM] > 0) == one_way),
        (params.WIRE_UM_Q15, (p[params.WIRE_UM_Q15] > 0) == (kind == params.POSITION_ANALOGUE)),
        (params.UPPER_SWITCH_UM, upper < p[params.STROKE_UM]),
        (params.SOFT_LOW_UM, lower + gap <= p[params.SOFT_LOW_UM] < p[params.SOFT_HIGH_UM]),
        (params.SOFT_HIGH_UM, p[params.SOFT_HIGH_UM] <= upper - gap),
        (params.OVERRUN_UM, p[params.OVERRUN_UM] <= behind_switch + p[params.SAFETY_UM]),
        (params.ENCODER_SIGN, p[params.ENCODER_SIGN] != 0),
        (params.DRIVE_SIGN, p[params.DRIVE_SIGN] != 0),
        (params.INPUTS_USED, p[params.INPUTS_USED] & _ALWAYS_WIRED == _ALWAYS_WIRED),
        (params.INPUTS_INVERTED, not p[params.INPUTS_INVERTED] & signals.IN_SERVICE),
    ]


def _speeds(p: "array[int]") -> list[tuple[int, bool]]:
    top = p[params.TOP_UM_S]
    creep = p[params.CREEP_UM_S]
    return [
        (params.HOMING_UM_S, creep <= p[params.HOMING_UM_S] <= top),
        (params.CREEP_UM_S, creep == top or not p[params.CONTACTORS]),
        (params.BRAKE_TEST_UM_S, not (p[params.BRAKE_TEST_UM_S] and p[params.CONTACTORS])),
        (params.BRAKE_TEST_UM_S, p[params.BRAKE_TEST_UM_S] <= creep),
        (params.SLIP_UM_S, 4 * p[params.SLIP_UM_S] <= 3 * creep),
        (params.RAMP_UM_S2, top // p[params.RAMP_UM_S2] < 30),
        (params.CHZ_Q15, fixed.scale(top, p[params.CHZ_Q15]) <= 12_000),
        (params.BRAKE_CLOSE_MS, (p[params.BRAKE_OPEN_MS] > 0) == (p[params.BRAKE_CLOSE_MS] > 0)),
        (params.BRAKE_OPEN_MS, p[params.BRAKE_OPEN_MS] > 0 or not p[params.BALL_SCREW]),
    ]


def _limits(p: "array[int]") -> list[tuple[int, bool]]:
    rules = [
        (params.LOAD_SIGN, p[params.LOAD_SIGN] != 0),
        (params.DUTY_MS, p[params.DUTY_MS] <= p[params.WINDOW_MS]),
        (params.HOUSING + params.NODE_TAU_DS, p[params.HOUSING + params.NODE_TAU_DS] > 0),
    ]
    if p[params.GROUP_SIZE]:
        rules.append((params.GROUP_NUMBER, 0 < p[params.GROUP_NUMBER] <= p[params.GROUP_SIZE]))
        rules.append((params.GROUP_CREEP_UM_S, p[params.GROUP_CREEP_UM_S] > 0))
    for node in (params.HOUSING, params.NUT, params.GEAR):
        tau = node + params.NODE_TAU_DS
        resume = node + params.NODE_RESUME_MC
        if p[tau]:
            rules.append((tau, p[tau] >= 100))
            rules.append((resume, p[params.AMBIENT_MC] < p[resume] < p[node + params.NODE_STOP_MC]))
    first = params.SENSOR_RAW
    if p[first]:
        sign = 1 if p[first + 1] > p[first] else -1
        for point in range(first + 1, first + params.SENSOR_POINTS):
            rules.append((point, sign * (p[point] - p[point - 1]) > 0))
    return rules
