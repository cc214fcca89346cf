"""The temperature of one part: losses heat it, and it cools toward the ambient.

The temperature is a word of the record, in µ°C. A loss is given as the rise that a
millimetre of travel causes, so the host folds force, efficiency and heat capacity into one
factor, and mK per mm is also µK per µm.
"""

from array import array

from jackguard.shared import duty, fixed, params

HOTTEST_UC = 400_000_000
_PIECE_UM = 100_000  # keeps a piece's rise within 31 bits at any factor in range
_SETTLED_UK = 1000


def bound(p: "array[int]", words: "array[int]", word: int) -> None:
    """Bring a stored temperature into the range that a node can step."""
    words[word] = min(max(words[word], p[params.AMBIENT_MC] * 1000), HOTTEST_UC)


class Node:
    def __init__(self, p: "array[int]", at: int, words: "array[int]", word: int) -> None:
        """`at` is the node's place in the parameters, and `word` its temperature's in `words`."""
        self._p = p
        self._at = at
        self._words = words
        self._word = word
        self._tau_ds = p[at + params.NODE_TAU_DS]
        self._ambient_uc = p[params.AMBIENT_MC] * 1000
        self.warn_mc = p[at + params.NODE_WARN_MC]
        self.resume_mc = p[at + params.NODE_RESUME_MC]
        self.stop_mc = p[at + params.NODE_STOP_MC]
        self._fresh_uk = 0  # all that work has added since this node was made
        self._heating = fixed.Carry()
        self._cooling_rest = 0
        self._elapsed_ms = 0

    def temperature_mc(self) -> int:
        return self._words[self._word] // 1000

    def _rate_q15(self, share: int, direction: int) -> int:
        loaded = self._p[self._at + (params.NODE_UP_Q15 if direction > 0 else params.NODE_DOWN_Q15)]
        return fixed.scale(loaded, share) + 1 + self._p[self._at + params.NODE_IDLE_Q15]

    def work(self, distance_um: int, share: int, direction: int) -> None:
        rate_q15 = self._rate_q15(share, direction)
        while distance_um > 0:
            rise_uk = self._heating.scale(min(distance_um, _PIECE_UM), rate_q15)
            self._words[self._word] = min(self._words[self._word] + rise_uk, HOTTEST_UC)
            self._fresh_uk = min(self._fresh_uk + rise_uk, HOTTEST_UC)
            distance_um -= _PIECE_UM

    def cool(self, elapsed_ms: int, warmer_mk: int = 0) -> None:
        """Each whole second, lose 1 s / tau of the excess over the air.

        The air is `warmer_mk` above the ambient. A part below that stays as it is.
        """
        elapsed_ms += self._elapsed_ms
        self._elapsed_ms = elapsed_ms % 1000
        air_uc = self._ambient_uc + 1000 * warmer_mk
        excess_uk = self._words[self._word] - air_uc
        if elapsed_ms < 1000 or excess_uk < _SETTLED_UK:
            return
        tau_ds = self._tau_ds
        rest = self._cooling_rest
        for _ in range(elapsed_ms // 1000):
            rest += excess_uk
            excess_uk -= rest // tau_ds * 10
            rest %= tau_ds
        self._cooling_rest = rest
        self._words[self._word] = air_uc + excess_uk

    def _after(self, excess_uk: int, step_s: int) -> int:
        """1 / (1 + x) is a little more than exp(-x), so it never cools too much."""
        return excess_uk - excess_uk // (self._tau_ds + 10 * step_s) * 10 * step_s

    def was_off(self, off_s: int) -> None:
        """Cool the heat that it held before this boot, for a time that lay before it."""
        old_uk = left_uk = self._words[self._word] - self._ambient_uc - self._fresh_uk
        step_s = self._tau_ds // 320 + 1
        while off_s >= step_s and left_uk > self._tau_ds + 10 * step_s:
            left_uk = self._after(left_uk, step_s)
            off_s -= step_s
        self._words[self._word] -= old_uk - left_uk

    def heats_up(self, speed_um_s: int, share: int, direction: int) -> bool:
        """Whether running at this speed adds more than it sheds now."""
        shed_mk = (self._words[self._word] - self._ambient_uc) // (10 * self._tau_ds)
        return self.rise_mk(10 * speed_um_s, share, direction) > shed_mk

    def correct(self, measured_mc: int, settled_ms: int) -> None:
        """Follow a sensor: upward at once, downward by 1/64 for each second of `settled_ms`."""
        error_uk = measured_mc * 1000 - self._words[self._word]
        if error_uk < 0:
            error_uk = error_uk // 64_000 * min(settled_ms, 64_000)
        self._words[self._word] += error_uk

    def rise_mk(self, distance_um: int, share: int, direction: int) -> int:
        """What a move adds, with no credit for cooling on the way."""
        return fixed.scale((distance_um + 999) // 1000, self._rate_q15(share, direction)) + 1

    def wait_ms(self, target_mc: int) -> int:
        """The pause until it is no hotter than this: 0 if it is now, or duty.NEVER."""
        if self.temperature_mc() <= target_mc:
            return 0
        if target_mc < self._ambient_uc // 1000 + 100:
            return duty.NEVER
        excess_uk = self._words[self._word] - self._ambient_uc
        wanted_uk = target_mc * 1000 - self._ambient_uc
        wait_s = 2
        step_s = self._tau_ds // 320 + 1
        while step_s:
            next_uk = self._after(excess_uk, step_s)
            if wanted_uk < next_uk < excess_uk:
                excess_uk = next_uk
                wait_s += step_s
            else:
                step_s >>= 1
        return min(wait_s, 1_000_000) * 1000
