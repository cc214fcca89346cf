"""A move as it is asked for, and the protections' answer. There is one, used again and again."""

from jackguard.shared import codes, duty, fixed, travel

_JOG_MS = 500  # a jog is accepted if so much of it fits
SEAT = 0x4  # a move seeks it, as another seeks a limit switch


def out_of_budget(outcome: int) -> bool:
    return codes.OUTCOME_DUTY <= outcome <= codes.OUTCOME_LOW_SPEED


class Move:
    def __init__(self) -> None:
        self.ask(codes.STATE_MOVING, 1, 0, 0)

    def ask(self, state: int, direction: int, distance_um: int, speed_um_s: int) -> None:
        self.state = state  # the axis's state while it runs
        self.direction = direction
        self.distance_um = distance_um
        self.speed_um_s = speed_um_s
        self.needed_um = distance_um  # how much of it must fit; a jog may end early
        self.needed_ms = 0
        self.slow_ms = 0  # on-time that it needs beyond `needed_um`
        self.creep_um = 0  # so much more than usual of its end is at creep speed
        self.first_creep_um = 0  # and so much of its start
        self.ending = codes.OUTCOME_ARRIVED  # its outcome if it runs its whole distance
        self.coast_from_um = 0  # in a coast test, the travel at which the outputs drop

        # Its policy. The guards go by this, and not by the mode that asked for it.
        self.rescues = state == codes.STATE_RECOVERY  # only what would do harm bars it
        self.references = (
            state == codes.STATE_HOMING
        )  # it tests the position, and does not trust it
        self.clears = False  # it begins on a switch, and ends near it
        self.blind = False  # it does not trust the position sensor
        self.seeks = 0  # the switch that it looks for
        self.keyed = False  # with access, it may search for a switch that failed to trip
        self.ignored = 0  # the limit switches that do not cut it

        self.result = codes.RESULT_ACCEPTED
        self.wait_ms = 0
        self.allowed_ms = fixed.LARGEST  # it must be at rest after so much on-time
        self.allowed_by = codes.OUTCOME_DUTY

    def may_end_early(self) -> None:
        """Let it run as far as the budgets allow."""
        self.needed_um = min(self.distance_um, travel.covered_um(self.speed_um_s, _JOG_MS))

    def creep_first(self, distance_um: int, longest_ms: int) -> None:
        self.first_creep_um = distance_um
        self.needed_ms += longest_ms

    def shorten(self, distance_um: int) -> None:
        self.distance_um = min(self.distance_um, distance_um)

    def ignore(self, switches: int) -> None:
        self.ignored |= switches

    def distrust_sensor(self) -> None:
        self.blind = True

    def step_by_eye(self, run_ms: int) -> None:
        """Only the operator guards it, so it ends by itself and must be asked for again."""
        self.allow(self.needed_ms + run_ms, codes.OUTCOME_STOPPED)

    def refuse(self, result: int) -> None:
        """No wait will help. The first such reason stands."""
        if self.wait_ms or self.result == codes.RESULT_ACCEPTED:
            self.result = result
            self.wait_ms = 0

    def defer(self, result: int, wait_ms: int) -> None:
        """It fits after this wait. The longest wait stands."""
        if wait_ms == duty.NEVER:
            self.refuse(codes.RESULT_NEVER_FITS)
        elif wait_ms > self.wait_ms and (self.wait_ms or self.result == codes.RESULT_ACCEPTED):
            self.result = result
            self.wait_ms = wait_ms

    def allow(self, on_ms: int, outcome: int) -> None:
        if on_ms < self.allowed_ms:
            self.allowed_ms = on_ms
            self.allowed_by = outcome

    def wait_s(self) -> int:
        return (self.wait_ms + 999) // 1000
