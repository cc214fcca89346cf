"""What the machine really went through. Tests judge a protection by this."""

from bisect import bisect_left
from itertools import accumulate

from jackguard.hil.machine.heat import Heat


class Judge:
    def __init__(self, position_mm: float, heat: Heat) -> None:
        self.lowest_mm = self.highest_mm = position_mm
        self.peak_force_n = 0.0  # on one screw in motion, either way
        self.stop_touches = 0
        self.stalls = 0  # steps in which the motor had power and a free brake, and was too weak
        self.short_circuits = 0  # both reversing contactors were closed on the mains
        self.impact_mm_s = 0.0  # the fastest that a mechanical stop was met
        self.runs: list[tuple[float, float]] = []  # from when to when the motor was powered
        self.peak_housing_c = heat.housing_c
        self.peak_nut_c = heat.nut_c
        self.peak_gear_c = heat.gear_c
        self.peak_motor_c = heat.motor_c

    @property
    def starts(self) -> int:
        return len(self.runs)

    def worst_on_time_s(self, window_s: float) -> float:
        """The most on-time within any window. The worst one opens as a run starts."""
        starts = [start for start, _ in self.runs]
        before = [0.0, *accumulate(end - start for start, end in self.runs)]
        worst = 0.0
        for first, start in enumerate(starts):
            last = bisect_left(starts, start + window_s)
            beyond = max(0.0, self.runs[last - 1][1] - start - window_s)
            worst = max(worst, before[last] - before[first] - beyond)
        return worst

    def most_starts(self, window_s: float) -> int:
        starts = [start for start, _ in self.runs]
        counts = (bisect_left(starts, start + window_s) - n for n, start in enumerate(starts))
        return max(counts, default=0)

    def see_position(self, position_mm: float) -> None:
        if position_mm < self.lowest_mm:
            self.lowest_mm = position_mm
        elif position_mm > self.highest_mm:
            self.highest_mm = position_mm

    def see_touch(self, speed_mm_s: float) -> None:
        self.stop_touches += 1
        self.impact_mm_s = max(self.impact_mm_s, abs(speed_mm_s))

    def see_heat(self, heat: Heat) -> None:
        self.peak_housing_c = max(self.peak_housing_c, heat.housing_c)
        self.peak_nut_c = max(self.peak_nut_c, heat.nut_c)
        self.peak_gear_c = max(self.peak_gear_c, heat.gear_c)
        self.peak_motor_c = max(self.peak_motor_c, heat.motor_c)
