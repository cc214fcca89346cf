"""On-time within a sliding window, never under-counted.

The window is kept as 60 buckets and the one being filled. Where in its bucket a piece of
on-time lay is not kept, so it is taken to lie at the bucket's newest end, where it leaves the
window last. Starts are counted by the same window, as 1 ms of on-time each.
"""

from array import array

from jackguard.shared import fixed

BUCKETS = 60
NEVER = -1
SLOW_RECOVERY = 4  # a second of running too slowly for the fan takes so many to wear off


class Window:
    def __init__(self, window_ms: int, step_ms: int = 0) -> None:
        """`step_ms` is the resolution of the stored history; by default 1/255 of a bucket."""
        self.window_ms = window_ms
        self.bucket_ms = (window_ms + BUCKETS - 1) // BUCKETS
        self.phase_ms = 0  # how far the newest bucket has run
        self._step_ms = step_ms or (self.bucket_ms + 254) // 255
        self._on_ms = array("i", bytes(4 * (BUCKETS + 1)))
        self._newest = BUCKETS
        self._total_ms = 0

    def advance(self, elapsed_ms: int, on: bool) -> None:
        on_ms = self._on_ms
        while elapsed_ms > 0:
            part_ms = min(elapsed_ms, self.bucket_ms - self.phase_ms)
            elapsed_ms -= part_ms
            self.phase_ms += part_ms
            if on:
                on_ms[self._newest] += part_ms
                self._total_ms += part_ms
            if self.phase_ms == self.bucket_ms:
                self.phase_ms = 0
                self._newest = (self._newest + 1) % (BUCKETS + 1)
                self._total_ms -= on_ms[self._newest]
                on_ms[self._newest] = 0

    def mark(self) -> None:
        """Count one start."""
        self._on_ms[self._newest] += 1
        self._total_ms += 1

    def used_ms(self) -> int:
        gone_ms = self._on_ms[self._newest - BUCKETS] - (self.bucket_ms - self.phase_ms)
        return self._total_ms - gone_ms if gone_ms > 0 else self._total_ms

    def room_ms(self, budget_ms: int) -> int:
        """The longest run from now that keeps every window within the budget."""
        if budget_ms >= self.window_ms:
            return fixed.LARGEST
        slack_ms = budget_ms - self.used_ms()
        if slack_ms < 0:
            return 0
        # While it runs, the window's far end moves on: over idle time, which costs budget, and
        # over old on-time, which pays for the new.
        room_ms = 0
        length_ms = self.bucket_ms - self.phase_ms
        for age in range(BUCKETS, 0, -1):
            idle_ms = length_ms - self._on_ms[self._newest - age]
            if idle_ms > slack_ms:
                break
            slack_ms -= max(idle_ms, 0)
            room_ms += length_ms
            length_ms = self.bucket_ms
        return min(room_ms + slack_ms, budget_ms)

    def wait_ms(self, run_ms: int, budget_ms: int) -> int:
        """The pause after which a run of this length fits: 0 if it does now, or NEVER."""
        if budget_ms >= self.window_ms:
            return 0
        spare_ms = budget_ms - run_ms
        if spare_ms < 0:
            return NEVER
        if self._total_ms <= spare_ms or self.room_ms(budget_ms) >= run_ms:
            return 0
        # Find how far back the window that ends with the run may reach.
        reach_ms = self.phase_ms - self.bucket_ms
        for age in range(BUCKETS + 1):
            on_ms = self._on_ms[self._newest - age]
            if on_ms > spare_ms:
                break
            spare_ms -= on_ms
            reach_ms += self.bucket_ms
        return max(BUCKETS * self.bucket_ms - run_ms - reach_ms - spare_ms, 1)

    def spend(self, on_ms: int) -> None:
        """Replace the history by the worst that holds this much on-time: all of it just now."""
        self.phase_ms = 0
        self._total_ms = 0
        for age in range(BUCKETS + 1):
            part_ms = min(on_ms - self._total_ms, self.bucket_ms) if age else 0
            self._on_ms[self._newest - age] = part_ms
            self._total_ms += part_ms

    def store(self, history: bytearray, at: int) -> None:
        """Write one byte for each bucket, newest first, rounded up."""
        step_ms = self._step_ms
        for age in range(BUCKETS + 1):
            steps = (self._on_ms[self._newest - age] + step_ms - 1) // step_ms
            history[at + age] = steps if steps < 255 else 255

    def load(self, history: bytearray, at: int, phase_ms: int) -> None:
        self.phase_ms = phase_ms % self.bucket_ms
        self._total_ms = 0
        for age in range(BUCKETS + 1):
            on_ms = min(history[at + age] * self._step_ms, self.bucket_ms)
            self._on_ms[self._newest - age] = on_ms
            self._total_ms += on_ms
