"""The analogue sensors and their front ends, as readings of 0..65535 for 0..3.3 V."""

import math
import random
from typing import Literal

from jackguard.hil.machine.contacts import Dropouts
from jackguard.hil.machine.spec import MachineSpec
from jackguard.shared import signals

FULL_SCALE = 65535
STEPS_PER_MV = FULL_SCALE / 3300
STEPS_PER_MA = 0.150 / 3.3 * FULL_SCALE

Failure = Literal["open", "short", "stuck", "intermittent"]


def temperature_steps(sensor: str, celsius: float) -> float:
    if sensor == "ntc":
        ohm = 10_000 * math.exp(3950 * (1 / (celsius + 273.15) - 1 / 298.15))
        return FULL_SCALE * ohm / (ohm + 4700)
    ohm = 1000 * (1 + 3.9083e-3 * celsius - 5.775e-7 * celsius * celsius)
    return FULL_SCALE * ohm / (ohm + 2200)


def celsius(sensor: str, steps: float) -> float:
    """What a module makes of the sensor that would give this reading. It saturates."""
    low, high = -200.0, 700.0
    rises = sensor != "ntc"
    for _ in range(16):
        middle = (low + high) / 2
        colder = (temperature_steps(sensor, middle) < steps) == rises
        low, high = (middle, high) if colder else (low, middle)
    return low


def loop_steps(share: float) -> float:
    """A 4..20 mA transmitter, which saturates a little outside its range."""
    return min(max(4 + 16 * share, 3.8), 20.5) * STEPS_PER_MA


class Converter:
    """Adds noise and faults to a sensor's true signal."""

    def __init__(self, spec: MachineSpec, rng: random.Random) -> None:
        self.failures: dict[int, Failure | None] = {}  # by channel
        self.noise_mv = 0.0  # picked up on top of its own; a standard deviation
        self._noise = spec.noise_steps
        self._rng = rng
        self._dropouts = Dropouts(rng)
        self._held: dict[int, float] = {}

    def read(self, channel: int, steps: float | None, t_s: float) -> int:
        """`steps` is None where no sensor is fitted."""
        failure = self.failures.get(channel)
        if failure == "intermittent":
            failure = "open" if self._dropouts.open_at(t_s) else None
        pulled_up = channel == signals.ADC_TEMPERATURE
        if steps is None or failure == "open":
            steps = FULL_SCALE if pulled_up else 0
        elif failure == "short":
            steps = 0 if pulled_up else FULL_SCALE
        elif failure == "stuck":
            steps = self._held.setdefault(channel, steps)
        elif self._held:
            self._held.pop(channel, None)
        noise = (self._rng.random() - self._rng.random()) * self._noise
        if self.noise_mv:
            noise += self._rng.gauss(0, self.noise_mv * STEPS_PER_MV)
        return min(max(int(steps + noise), 0), FULL_SCALE)
