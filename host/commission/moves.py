"""Every move of the commissioning: agreed to first, its waits sat out, its trips named."""

import math
from collections.abc import Callable
from contextlib import suppress

from jackguard.host.commission import nut
from jackguard.host.commission.job import Job
from jackguard.host.commission.mistakes import Mistake, Paused, Tripped
from jackguard.host.commission.stroke import Stroke
from jackguard.host.language import msg
from jackguard.host.link.errors import CommandRefused, MoveEnded
from jackguard.host.link.motion import Watch
from jackguard.host.link.readings import Status
from jackguard.host.link.wording import duration, entry_named
from jackguard.host.plan import allowances, sensing, stopping
from jackguard.host.plan.travel import loaded_slip_hz
from jackguard.shared import codes, signals

WAYS = {1: msg("up"), -1: msg("down")}

_RAN_OUT = ("duty", "temperature", "low_speed", "refused")
_ENDED_WELL = ("arrived", "missed", "soft_limit")  # the stop point is not learnt yet
_ASK_AGAIN_S = 5  # after a longer wait, hands may be back in the machine
_BRAKING_S = 0.1  # the motor runs on so long after its stop point
_LEAST_REST_S = 30
_NEARLY_DOWN = 0.2  # of the stroke
_FRUITLESS = 2  # rests after which it ends at the same place again
_JOG_DOWN = (codes.COMMAND_JOG, -1)
_SURVEY = (codes.COMMAND_HOME, codes.HOME_SURVEY)


def clear_faults(job: Job) -> Status:
    """Activate the axis file, and raise what a reset does not clear."""
    job.put_in_force()
    status = job.client.status()
    if "leaving_inhibited" in status.warnings and "direction" in job.progress.results:
        job.put_in_force(anew=True)  # it stalled there, and the engineer has seen to the cause
        status = job.client.status()
    if "nut_worn" in status.faults and not status.ball_screw:
        job.engineer.tell(
            msg(
                "The board inhibits a worn-out nut. A wear switch that was miswired does that "
                "too. Only a measurement ends it."
            )
        )
        nut.measure(job)
        status = job.client.status()
    # To reset that one accepts the loss of the wear record, which is not done in passing.
    if status.faults and "record_damaged" not in status.faults:
        with suppress(CommandRefused):
            job.client.reset()
        job.sleep(0.5)  # some faults take this long to show again
        status = job.client.status()
    if status.faults:
        raise tripped(job, status)
    return status


def tripped(job: Job, status: Status) -> Tripped:
    detail = ""
    if status.faults[0] == "drive_fault":
        detail = msg(": {0}", job.drive.fault_text(job.client.detail().drive_code))
    return Tripped(status.faults, detail)


def most_mm(job: Job, way_mm: float, hz: float) -> float:
    """The furthest that a move which is to end after `way_mm` may go."""
    axis, plan = job.axis, job.plan
    least_hz = max(hz, allowances.least_hz(axis, plan))
    more_mm = max(stopping.overrun_mm(axis, least_hz, up) for up in (False, True))
    more_mm += 2 * plan.count_mm
    if not plan.count_mm:
        more_mm += sensing.estimate_error_mm(axis, hz, loaded_slip_hz(axis), way_mm)
        way_mm *= least_hz / hz
    return math.ceil(way_mm + more_mm + _BRAKING_S * least_hz * stopping.mm_s_per_hz(axis))


class Mover:
    """It exists only once the engineer has agreed to what it will do."""

    def __init__(self, job: Job, intent: str) -> None:
        clear_faults(job)
        job.require("move", msg("MOTION: {0} Is everyone clear, and may it start?", intent))
        self._job = job
        self._client = job.client
        self.counted = False  # the encoder has counted in one of its moves

    def run(
        self,
        command: int,
        argument: int = 0,
        option: int = 0,
        watch: Watch | None = None,
        until: Callable[[Status], bool] | None = None,
    ) -> Status:
        """Give a command of the register map, again if need be, until it has run to its end."""
        reached = False

        def look(status: Status) -> None:
            nonlocal reached
            where = msg(" at {0:.1f} mm", status.position_mm) if status.homed else ""
            self._job.engineer.show(
                msg(
                    "{0}{1}, {2:+.1f} mm/s. Ctrl-C stops it.",
                    msg(status.state),
                    where,
                    status.speed_mm_s,
                )
            )
            if watch:
                watch(status)
            if until and not reached and until(status):
                reached = True
                self._client.stop(wait=False)

        ended_mm: list[int] = []
        while True:
            self._start(command, argument, option)
            status = self._client.follow(look)
            if status.faults:
                raise tripped(self._job, status)
            if reached or status.outcome in _ENDED_WELL:
                return status
            if status.outcome == "stopped":
                raise Paused(msg("the move was stopped, by the stop button or another program."))
            if status.outcome not in _RAN_OUT:
                raise MoveEnded(status)
            if (command, argument) == _JOG_DOWN and status.position_mm < self._nearly_down_mm():
                return status  # the last stretch is not worth a rest
            if (command, option) == _SURVEY and status.inputs & signals.IN_UPPER:
                return status  # only its last millimetres are missing, and it would begin anew
            ended_mm.append(round(status.position_mm))
            if ended_mm.count(ended_mm[-1]) > _FRUITLESS:
                raise Mistake(
                    "never_fits",
                    msg("this does not fit the jack's limits, even after a full rest"),
                    msg("Check [duty] and site.ambient_c in the axis file."),
                )
            self._rest(status)

    def _nearly_down_mm(self) -> float:
        return self._job.plan.soft_low_mm + _NEARLY_DOWN * self._job.axis.stroke_mm

    def _start(self, command: int, argument: int, option: int) -> None:
        while True:
            try:
                self._client.start(command, argument, option)
            except CommandRefused as refusal:
                entry = entry_named(codes.RESULTS, refusal.result)
                if refusal.wait_s:
                    self._wait(refusal.wait_s, entry.meaning)
                elif refusal.status.faults:
                    raise tripped(self._job, refusal.status) from None
                else:
                    raise Mistake(entry.name, entry.meaning, entry.remedy) from None
            else:
                return

    def _rest(self, status: Status) -> None:
        file = self._job.axis.file
        self._job.sleep(2)  # for the board to work out the wait
        wait_s = self._client.status().stroke_wait_s
        if status.outcome == "low_speed":
            wait_s = 2 * file.motor.low_speed_s
        self._wait(
            max(self._job.axis.duty_window_s if wait_s is None else wait_s, _LEAST_REST_S),
            msg("the jack or its motor has run for as long as it may"),
        )

    def _wait(self, seconds: int, why: str) -> None:
        """By the board's clock, which a simulator runs faster than ours."""
        job = self._job
        job.engineer.tell(msg("Waiting {0}: {1}.", duration(seconds), why))
        start_s = self._client.detail().uptime_s
        while 0 <= (gone_s := self._client.detail().uptime_s - start_s) <= seconds:
            job.engineer.show(msg("{0} to go. Ctrl-C pauses.", duration(seconds - gone_s)))
            job.sleep(1)
        if seconds > _ASK_AGAIN_S:
            job.require(
                "move", msg("MOTION: the wait is over. Is everyone clear, and may it go on?")
            )

    def home(self) -> Status:
        return self.run(codes.COMMAND_HOME, 0, codes.HOME_LOWER)

    def position_mm(self) -> float:
        """Homes first, if a power cut or a fault has lost it."""
        status = self._client.status()
        return (status if status.homed else self.home()).position_mm

    def go_to(self, target_mm: float, watch: Watch | None = None) -> None:
        """At top speed; in parts, if it is too far for one budget."""
        from_mm = self.position_mm()
        if self._client.status().inputs & (
            signals.IN_UPPER if target_mm > from_mm else signals.IN_LOWER
        ):
            return  # a switch that lets go late is still active at that end
        try:
            self.run(codes.COMMAND_MOVE, round(1000 * target_mm), 0, watch)
        except Mistake as mistake:
            if mistake.name != "never_fits" or math.isclose(from_mm, target_mm, abs_tol=1):
                raise
            self.go_to((from_mm + target_mm) / 2, watch)
            self.go_to(target_mm, watch)

    def run_to_end(self, way: int) -> Stroke:
        plan = self._job.plan
        stroke = Stroke(self._job.axis.stroke_mm, way, plan.speed_mm_s)
        if way > 0 or self._job.axis.home_sign > 0:  # a jog would run on to the seat
            self.go_to(plan.soft_high_mm if way > 0 else plan.soft_low_mm, stroke.watch)
        elif self.position_mm() > plan.soft_low_mm + plan.switch_tolerance_mm:
            # A jog uses what is left of the ED, where a move would wait for its reserve too.
            down_mm = plan.soft_low_mm + plan.tolerance_mm
            self.run(codes.COMMAND_JOG, way, 0, stroke.watch, lambda s: s.position_mm <= down_mm)
        return stroke
