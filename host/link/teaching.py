"""Records the force over the stroke, for the band."""

import statistics
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import Protocol

from jackguard.host.axis import Axis, own, parse_axis
from jackguard.host.axis.edit import Keys
from jackguard.host.errors import BadInput, JackguardError, Refused
from jackguard.host.language import msg
from jackguard.host.link.errors import CommandRefused, MoveEnded
from jackguard.host.link.motion import Watch
from jackguard.host.link.readings import Status
from jackguard.host.link.transport import Transport
from jackguard.host.plan import compile_axis, force, image, overload, travel_plan
from jackguard.host.sizing.check import check_axis

_POINTS = 32
_FEWEST_POINTS = 3


class Board(Protocol):
    """As much of a client as teaching needs."""

    transport: Transport

    def pull(self) -> bytes: ...
    def push(self, image: bytes) -> None: ...
    def start_move(self, position_mm: float) -> Status: ...
    def follow(self, watch: Watch | None) -> Status: ...
    def stop(self) -> None: ...


def read_kn(axis: Axis, way: int, torque_percent: float | None, load_kn: float) -> float | None:
    """The force per jack in a move this way, as the band counts it."""
    if force.taught_by_cell(axis, way):
        return load_kn
    if torque_percent is None:
        return None
    return overload.load_of_torque_n(axis, axis.motor.rated_torque_nm * torque_percent / 100) / 1000


def can_teach(axis: Axis) -> bool:
    return axis.file.load.source == "cell" or overload.drive_weighs(axis)


def untaught(axis: Axis) -> Axis:
    taught = force.taught(axis, 1) or force.taught(axis, -1)
    return own.with_values(axis, dict.fromkeys(own.TAUGHT)) if taught else axis


class Lesson:
    """It watches a stroke each way. Ramps and starts are left out."""

    def __init__(self, axis: Axis) -> None:
        self._axis = axis
        self._readings: dict[tuple[int, int], list[tuple[float, float]]] = defaultdict(list)

    def watch(self, status: Status) -> None:
        way = 1 if status.speed_mm_s > 0 else -1
        kn = read_kn(self._axis, way, status.torque_percent, status.load_kn)
        if status.steady and status.speed_mm_s and kn is not None:
            part = int(_POINTS * status.position_mm / self._axis.stroke_mm)
            self._readings[way, part].append((status.position_mm, kn))

    def _points(self, way: int) -> list[list[float]] | None:
        points = [
            [
                round(statistics.median(mm for mm, _ in readings), 2),
                round(statistics.median(kn for _, kn in readings), 3),
            ]
            for (went, part), readings in sorted(self._readings.items())
            if went == way and part >= 0
        ]
        return points if len(points) >= _FEWEST_POINTS else None

    def keys(self) -> Keys:
        """For the axis file. A direction that nothing measures has none."""
        up, down = self._points(1), self._points(-1)
        if not (up or down):
            raise Refused(msg("the stroke is too short for a steady force, so nothing was taught."))
        return dict(zip(own.TAUGHT, (up, down), strict=True))


def _own_axis(stored: bytes) -> Axis:
    try:
        unpacked = image.unpack(stored)
        axis = parse_axis(unpacked.text, msg("the board's axis file"))
        return replace(axis, name=unpacked.name, source=f"{unpacked.name}.toml")
    except BadInput as error:
        raise BadInput(msg("{0}. Give the axis file itself.", str(error).rstrip("."))) from None


def _go(client: Board, target_mm: float, watch: Watch | None) -> None:
    """It sits out the waits, and goes in parts if it is too far for one budget."""
    while True:
        try:
            client.start_move(target_mm)
        except CommandRefused as refusal:
            from_mm = refusal.status.position_mm
            if refusal.result == "never_fits" and abs(target_mm - from_mm) > 1:
                _go(client, (from_mm + target_mm) / 2, watch)
            elif not refusal.wait_s:
                raise
            client.transport.sleep(refusal.wait_s or 0)
        else:
            status = client.follow(watch)
            if status.outcome not in ("arrived", "missed"):
                raise MoveEnded(status)
            return


def teach(client: Board, axis: Axis | None, watch: Watch | None) -> Axis:
    """If it is broken off, the board keeps what it had."""
    before = client.pull()
    if not before:
        raise Refused(msg("the board has no parameters. Run `jackguard config push`."))
    axis = untaught(axis or _own_axis(before))
    for first in check_axis(axis).failures:
        raise Refused(
            msg("{0} fails the check: {1}. {2}", axis.source, first.message, first.remedy)
        )
    if not can_teach(axis):
        raise Refused(
            msg("nothing measures this axis's force. Fit a load cell or a power transducer.")
        )
    plan, lesson = travel_plan(axis), Lesson(axis)

    def look(status: Status) -> None:
        lesson.watch(status)
        if watch:
            watch(status)

    client.push(compile_axis(axis))
    try:
        client.transport.sleep(1)  # for the drive's first answer
        _go(client, plan.soft_low_mm, watch)
        _go(client, plan.soft_high_mm, look)
        _go(client, plan.soft_low_mm, look)
        axis = own.with_values(axis, lesson.keys())
        client.push(compile_axis(axis))
    except BaseException:
        with suppress(JackguardError):
            client.stop()
            client.push(before)
        raise
    client.transport.sleep(1)
    return axis
