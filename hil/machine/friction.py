"""How a worm's friction departs from the catalogue's: with speed, temperature and running-in."""

import math

from jackguard.hil.machine.spec import MachineSpec

RATED_SLIDING_FT_MIN = 300  # 1.5 m/s, at the catalogue's input speed
RATED_INPUT_RPM = 1500
AT_REST = 0.15
RUNNING_IN_S = 48 * 3600  # SEW
WARM_C = 40.0  # from here up, the grease is as the catalogue takes it
COLD_C = 0.0


def _coefficient(ft_min: float) -> float:
    """Shigley, equation 15-38."""
    if ft_min <= 10:
        return 0.124 * math.exp(-0.074 * ft_min**0.645) if ft_min else AT_REST
    return 0.103 * math.exp(-0.110 * ft_min**0.450) + 0.012


_RUNNING = _coefficient(RATED_SLIDING_FT_MIN)


def slowness(input_rpm: float) -> float:
    """How much of the friction at rest is left: 1 at rest, and 0 from the catalogue's speed on."""
    sliding = RATED_SLIDING_FT_MIN * min(abs(input_rpm) / RATED_INPUT_RPM, 1)
    return (_coefficient(sliding) - _RUNNING) / (AT_REST - _RUNNING)


def coldness(housing_c: float) -> float:
    """1 at 0 °C, and 0 once it is warm."""
    return max(0.0, (WARM_C - housing_c) / (WARM_C - COLD_C))


def running(spec: MachineSpec, housing_c: float, run_s: float) -> tuple[float, float]:
    """The worm's efficiency at speed, and the jack's idle torque."""
    cold = coldness(housing_c)
    new = max(0.0, 1 - run_s / RUNNING_IN_S)
    efficiency = spec.worm_efficiency * (1 - spec.cold_loss * cold) * (1 - spec.new_loss * new)
    return efficiency, spec.idle_torque_nm * (1 + spec.cold_idle * cold)
