"""From an analogue input's reading to what it measures."""

from array import array

from jackguard.shared import fixed, params

BROKEN = -0x3FFFFFFF
NO_READING = -1  # of a channel whose module has not answered; the module's guard has the say

# 4..20 mA into 150 ohm on a 3.3 V input. NAMUR NE 43 calls 3.6 mA and 21 mA a failure.
RAW_4_MA = 11916
RAW_20_MA = 59577
_RAW_OPEN = 10724
_RAW_SHORT = 62556


def loop_value(raw: int, factor_q15: int) -> int:
    """The value of a current loop whose 4 mA mean zero, or BROKEN."""
    if not _RAW_OPEN < raw < _RAW_SHORT:
        return BROKEN
    return fixed.scale(max(raw - RAW_4_MA, 0), factor_q15)


def temperature_mc(p: "array[int]", raw: int) -> int:
    """The temperature by the sensor's table, or BROKEN outside it: open or shorted."""
    low = params.SENSOR_RAW
    high = low + params.SENSOR_POINTS - 1
    sign = 1 if p[high] > p[low] else -1
    if sign * (raw - p[low]) < 0 or sign * (p[high] - raw) < 0:
        return BROKEN
    while high - low > 1:
        middle = (low + high) >> 1
        if sign * (raw - p[middle]) < 0:
            high = middle
        else:
            low = middle
    below_mc = params.SENSOR_FIRST_MC + (low - params.SENSOR_RAW) * params.SENSOR_STEP_MC
    return below_mc + (raw - p[low]) * params.SENSOR_STEP_MC // (p[high] - p[low])


def torque_permille(p: "array[int]", current_ca: int, chz: int = 0) -> int:
    """An induction motor's torque from its current, less the part that magnetises it."""
    idle = p[params.IDLE_CURRENT_PERMILLE]
    current = min(current_ca * 1000 // p[params.RATED_CURRENT_CA], 4000)
    rated_chz = p[params.RATED_CHZ]
    flux = 1000 * rated_chz // chz if 0 < rated_chz < chz else 1000
    field = idle * flux // 1000
    if current <= field:
        return 0
    active = fixed.root(current * current - field * field)
    return active * flux // fixed.root(1_000_000 - idle * idle)
