"""What differs from machine to machine, read from the board's recorder, and kept in [measured]."""

import math
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import pairwise

from jackguard.host.commission.job import Job
from jackguard.host.commission.mistakes import Adjustable, Mistake
from jackguard.host.errors import JackguardError, Refused
from jackguard.host.language import msg
from jackguard.host.link.readings import Status
from jackguard.host.link.traces import Point
from jackguard.host.plan import compile_axis, image
from jackguard.shared import params, signals, trace

LONGEST_CLOSE_MS = 500
HOLD_S = 1.5 * LONGEST_CLOSE_MS / 1000  # the motor drives on so long while the brake is timed
_SLOW_BITE = 1.2  # a motor nearly as strong as its brake makes that seem so much later
_SAMPLE_S = trace.PERIOD_MS / 1000
_REST_SAMPLES = 25
_FINEST_MM = 0.003  # a trace holds whole micrometres
RECORDED_S = 5.0
_RELEASE_S = 0.6  # longer than a poll takes to see it
_START_S = 0.25  # of turning; the torque of the start is in it
_SWITCHES = signals.IN_LOWER | signals.IN_UPPER
_LABELS = {
    "start_delay_ms": (msg("Drive's start delay"), "ms"),
    "min_hz": (msg("Drive's least frequency"), "Hz"),
    "brake_open_ms": (msg("Brake opens in"), "ms"),
    "brake_close_ms": (msg("Brake closes in"), "ms"),
    "noise_mm": (msg("Noise at rest"), "mm"),
    "hysteresis_mm": (msg("Switches' hysteresis"), "mm"),
    "idle_percent": (msg("Torque with no load"), "%"),
    "load_kn": (msg("Load for these torques"), "kN"),
    "running_percent": (msg("Torque at top speed"), "%"),
    "creep_percent": (msg("Torque at creep speed"), "%"),
    "breakaway_percent": (msg("Breakaway torque"), "%"),
    "brake_test_percent": (msg("Torque in the brake test"), "%"),
}


def note(job: Job, values: Mapping[str, float]) -> None:
    """Into the record, beside what an earlier run found."""
    job.result.measured |= values
    for key, value in values.items():
        label, unit = _LABELS[key]
        text = msg("{0:g} {1}", value, unit)
        if key == "min_hz" and not value:
            text = msg("below creep speed")
        before = getattr(job.began_with.measured, key)
        if before is not None and before != value:
            text = msg("{0}; before: {1:g} {2}", text, before, unit)
        job.note(label, text)


def keep(job: Job, values: Mapping[str, float]) -> None:
    note(job, values)
    write(job, values)


def write(job: Job, values: Mapping[str, float]) -> None:
    if values:
        job.amend({f"measured.{key}": value for key, value in values.items()})
        job.put_in_force()


def recent(job: Job, seconds: float) -> list[Point]:
    """Nothing, from firmware that has no recorder."""
    try:
        return job.client.traces.recent(seconds)
    except Refused:
        return []


def _first(points: Sequence[Point], holds: Callable[[Point], object]) -> Point | None:
    return next(filter(holds, points), None)


class Start:
    """One move at creep speed, from rest to rest."""

    def __init__(self, job: Job, points: list[Point]) -> None:
        self._job = job
        starts = [
            n
            for n, (before, after) in enumerate(pairwise(points), 1)
            if after.outputs & ~before.outputs & signals.OUT_ENABLE
        ]
        first = starts[-1] if starts else len(points)
        resting = [point.position_mm for point in points[:first][-_REST_SAMPLES:]] or [0]
        points = self._points = points[first:]
        self._noise_mm = max(resting) - min(resting)
        self._blur_mm = max(2 * job.plan.count_mm, 1.5 * self._noise_mm, _FINEST_MM)
        brake = signals.OUT_BRAKE if job.axis.motor.has_brake else signals.OUT_ENABLE
        self._freed = [point for point in points if point.outputs & brake]
        from_mm = self._freed[0].position_mm if self._freed else 0
        self._turning = [p for p in self._freed if abs(p.position_mm - from_mm) > self._blur_mm]

    @classmethod
    def of(cls, job: Job, move: Callable[[], object]) -> "Start":
        for _ in range(_REST_SAMPLES // 5):
            job.client.status()
            job.sleep(5 * _SAMPLE_S)
        move()
        return cls(job, recent(job, RECORDED_S))

    @property
    def whole(self) -> bool:
        return len(self._turning) > 4

    def _speed_mm_s(self) -> float:
        first, last = self._turning[len(self._turning) // 3], self._turning[-1]
        return abs(last.position_mm - first.position_mm) / (last.t_s - first.t_s) or math.inf

    def _turned_s(self) -> float:
        return self._turning[0].t_s - self._blur_mm / self._speed_mm_s()

    def of_the_drive(self) -> dict[str, float]:
        job, on = self._job, self._points[0]
        values: dict[str, float] = {}
        if job.plan.count_mm:
            values["noise_mm"] = round(self._noise_mm, 3)
        running = _first(self._points, lambda point: point.drive_hz)
        if running:
            values["start_delay_ms"] = min(round(1000 * (running.t_s - on.t_s)), 2000)
            hz = statistics.median(point.drive_hz for point in self._turning)
            higher = hz > 1.05 * job.plan.creep_hz + 0.1
            values["min_hz"] = round(hz, 1) if higher else job.axis.measured.min_hz or 0
        return values

    def of_the_shaft(self) -> dict[str, float]:
        """By terminals, a late brake looks like a late drive, and counts as one."""
        axis, on = self._job.axis, self._points[0]
        open_ms = max(round(1000 * (self._turned_s() - self._freed[0].t_s)), 0)
        values: dict[str, float] = {}
        if not self._job.drive.has_feedback and axis.train.self_locking:
            late = open_ms > 1.3 * axis.file.motor.brake_open_ms + 150
            values["start_delay_ms"] = round(1000 * (self._turned_s() - on.t_s)) if late else 0
            if late:
                open_ms = 0
        if axis.motor.has_brake and open_ms:
            values["brake_open_ms"] = min(open_ms, 1000)
        return values

    def brake_close_ms(self) -> int | None:
        """The motor drives on, so the shaft keeps its speed until the brake bites."""
        last, speed_mm_s = self._freed[-1], self._speed_mm_s()
        for point in self._points:
            if point.t_s > last.t_s and point.outputs & signals.OUT_ENABLE:
                time_s, gone_mm = point.t_s - last.t_s, abs(point.position_mm - last.position_mm)
                if 0.95 * speed_mm_s * time_s - gone_mm > self._blur_mm:
                    early_s = _SAMPLE_S / 2 + self._blur_mm / speed_mm_s
                    return max(round(1000 * (gone_mm / speed_mm_s - early_s)), 0)
        return None

    def torques(self) -> dict[str, float]:
        """The drive repeats a figure until it has a new one, so the first is still the brake's."""
        first = self._turning[0]
        fresh = [p for p in self._turning if p.torque_percent != first.torque_percent]
        start = [p.torque_percent or 0 for p in fresh if p.t_s <= first.t_s + _START_S]
        later = [p.torque_percent or 0 for p in self._turning if p.t_s > first.t_s + _START_S]
        if not later:
            return {}
        creep = statistics.median(later)
        return {"creep_percent": creep, "breakaway_percent": max([creep, *start])}


def times_brake(job: Job) -> bool:
    axis = job.axis
    return axis.motor.has_brake and not axis.on_mains and axis.file.encoder.kind == "incremental"


@contextmanager
def timing(job: Job) -> Iterator[None]:
    """The board hides no delay, and the motor carries the load until any brake has closed."""
    bare = job.variant({"measured.start_delay_ms": None}) if job.axis.file.measured else job.axis
    data = compile_axis(bare if job.axis.train.self_locking else job.axis)
    if times_brake(job):
        room_um = round(1000 * job.plan.overrun_room_mm) - 1
        data = image.with_params(
            data, {params.BRAKE_CLOSE_MS: LONGEST_CLOSE_MS, params.OVERRUN_UM: room_um}
        )
    job.put_in_force(data)
    try:
        yield
    finally:
        with suppress(JackguardError):  # the next run puts the file back in any case
            job.put_in_force()


def note_start(job: Job, start: Start) -> None:
    """The axis file gets these once the scale that they rest on is proven."""
    if not start.whole:
        job.reserve(msg("the start was not recorded, so the protections allow for a slow machine."))
        return
    values = start.of_the_drive()
    if job.axis.file.encoder.kind == "incremental" and not job.axis.on_mains:
        values |= start.of_the_shaft()
    if times_brake(job):
        close_ms = start.brake_close_ms()
        if close_ms is None or close_ms > _SLOW_BITE * LONGEST_CLOSE_MS:
            raise Mistake(
                "long_overrun",
                msg("the brake had not closed {0} ms after its output", LONGEST_CLOSE_MS),
                msg("Check its relay and its air gap, and switch it on its DC side."),
            )
        close_ms = min(close_ms, LONGEST_CLOSE_MS)
        if job.variant({"measured.brake_close_ms": close_ms}).brake_close_ms > (
            1.3 * job.axis.brake_close_ms
        ):
            raise slow_brake(job, close_ms)
        values["brake_close_ms"] = close_ms
    note(job, values)


def slow_brake(job: Job, close_ms: int) -> Adjustable:
    return Adjustable(
        "long_overrun",
        msg(
            "the brake takes about {0} ms to close, and the axis file allows for {1} ms",
            close_ms,
            job.axis.brake_close_ms,
        ),
        msg(
            "Check that the brake closes, is switched on its DC side, and has its air gap. Or let "
            "the axis file say so, which may lower the speed."
        ),
        {"measured.brake_close_ms": close_ms},
    )


class Releases:
    """Where each limit switch lets go, in a run that meets both."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._active = 0
        self._places_mm: dict[int, float] = {}

    def watch(self, status: Status) -> None:
        was, self._active = self._active, status.inputs & _SWITCHES
        if was & ~self._active:
            for before, after in pairwise(recent(self._job, _RELEASE_S)):
                if switch := before.inputs & ~after.inputs & _SWITCHES:
                    self._places_mm[switch] = (before.position_mm + after.position_mm) / 2

    def hysteresis(self) -> dict[str, float]:
        plan = self._job.plan
        lower_mm, upper_mm = (self._places_mm.get(s) for s in (signals.IN_LOWER, signals.IN_UPPER))
        if lower_mm is None or upper_mm is None or not plan.count_mm:
            return {}
        most_mm = max(lower_mm - plan.lower_switch_mm, plan.upper_switch_mm - upper_mm, 0)
        return {"hysteresis_mm": round(most_mm + plan.count_mm, 2)}
