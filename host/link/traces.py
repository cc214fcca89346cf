"""The board's fault recorder: its stored traces, and its ring read live."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple, Self

import construct as c

from jackguard.host.errors import Refused
from jackguard.host.language import msg
from jackguard.host.link.channel import Channel
from jackguard.host.link.errors import Busy, ModbusError
from jackguard.shared import registers, trace
from jackguard.shared.crc import crc16

_HEAD = c.Struct(
    "version" / c.Int16ub,
    "next" / c.Int16ub,
    "position_um" / c.Int32sb,
    "event" / c.Int32ub,
    "fault" / c.Int8ub,
    "homed" / c.Flag,
)
_SAMPLE = c.Struct(
    "moved_um" / c.Int16sb,
    "inputs" / c.Int16ub,
    "outputs" / c.Int8ub,
    "since_ms" / c.Int8ub,
    "drive"
    / c.BitStruct(
        "command" / c.BitsInteger(11), "output" / c.BitsInteger(11), "torque" / c.BitsInteger(10)
    ),
)
_LIVE = trace.KEPT
_RING_S = trace.SAMPLES * trace.PERIOD_MS / 1000
_POLL_S = 0.2


class Point(NamedTuple):
    t_s: float
    position_mm: float
    speed_mm_s: float
    command_hz: float
    drive_hz: float
    torque_percent: float | None
    inputs: int
    outputs: int


class Head(NamedTuple):
    version: int
    next: int
    position_um: int
    event: int
    """Sequence number of the fault's event; 0 if nothing has tripped."""
    fault: int
    homed: bool

    @classmethod
    def parse(cls, data: bytes) -> Self:
        fields = _HEAD.parse(data)
        return cls(*(fields[name] for name in cls._fields))


@dataclass(frozen=True)
class Trace:
    """`t_s` is 0 at the trip. Unless `head.homed`, only differences of position mean anything."""

    head: Head
    points: list[Point]

    @classmethod
    def parse(cls, data: bytes) -> Self | None:
        """None if it is damaged."""
        if len(data) != trace.SIZE or crc16(data, 0, trace.CRC) != int.from_bytes(data[-2:]):
            return None
        head = Head.parse(data)
        if head.version != trace.VERSION or head.next >= trace.SAMPLES:
            return None
        cut = trace.HEAD_BYTES + head.next * trace.SAMPLE_BYTES
        ordered = data[cut : trace.CRC] + data[trace.HEAD_BYTES : cut]
        points = _points(ordered, head.position_um, -1 - trace.AFTER)
        return cls(head, points) if points else None


def _points(data: bytes, last_um: int, zero: int) -> list[Point]:
    """Samples, oldest first, of which the last was at `last_um` and number `zero` at 0 s."""
    samples = [each for each in c.GreedyRange(_SAMPLE).parse(data) if each.since_ms]
    if not -len(samples) <= zero < len(samples):
        return []
    times_ms = list(accumulate(each.since_ms for each in samples))
    travel_um = list(accumulate(each.moved_um for each in samples))
    return [
        Point(
            (times_ms[n] - times_ms[zero]) / 1000,
            (last_um - travel_um[-1] + travel_um[n]) / 1000,
            _speed_mm_s(times_ms, travel_um, n),
            each.drive.command * trace.STEP_CHZ / 100,
            each.drive.output * trace.STEP_CHZ / 100,
            None
            if each.drive.torque == trace.NO_TORQUE
            else each.drive.torque * trace.STEP_PERMILLE / 10,
            each.inputs,
            each.outputs,
        )
        for n, each in enumerate(samples)
    ]


def _speed_mm_s(times_ms: Sequence[int], travel_um: Sequence[int], n: int) -> float:
    """Over the two samples on either side: one alone holds too few counts."""
    first, last = max(n - 2, 0), min(n + 2, len(times_ms) - 1)
    span_ms = times_ms[last] - times_ms[first]
    return round((travel_um[last] - travel_um[first]) / span_ms, 2) if span_ms else 0.0


class Traces:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel

    def pending(self) -> bool:
        """Whether a trip's trace is still being recorded, or waits for the axis to rest."""
        head = self._head(_LIVE)
        return bool(head and head.event)

    def stored(self) -> dict[int, Head]:
        """By slot, newest first. Empty for firmware without a recorder. Needs rest."""
        heads = {slot: self._head(slot) for slot in range(trace.KEPT)}
        if any(head and head.version == trace.VERSION + 1 for head in heads.values()):
            raise Refused(msg("the board's traces are of a newer format. Update jackguard."))
        found = [(slot, head) for slot, head in heads.items() if head and head.event]
        return dict(sorted(found, key=lambda pair: -pair[1].event))

    def pieces(self, slot: int, first: int = 0, end: int = trace.SIZE) -> Iterator[bytes]:
        """Those bytes of a trace, one request for each piece."""
        while first < end:
            address = registers.TRACES + slot * registers.TRACE_STEP + first // 2
            try:
                piece = self._channel.read_some(address, (end - first) // 2)
            except ModbusError as error:
                if error.code == registers.DEVICE_BUSY:
                    raise Busy(msg("read a stored trace")) from None
                raise
            first += len(piece)
            yield piece

    def read(self, slot: int) -> Trace | None:
        return Trace.parse(b"".join(self.pieces(slot)))

    def recent(self, seconds: float) -> list[Point]:
        """The end of the live ring, which must leave the board room to write while it is read."""
        head = self.require_recorder()
        first = (head.next - round(1000 * seconds / trace.PERIOD_MS)) % trace.SAMPLES
        return _points(self.live(first, head.next), head.position_um, 0)

    def live(self, first: int, end: int) -> bytes:
        """The ring's samples from this place up to that one."""
        spans = [(first, end)] if first <= end else [(first, trace.SAMPLES), (0, end)]
        return b"".join(
            piece
            for span in spans
            for piece in self.pieces(
                _LIVE, *(trace.HEAD_BYTES + n * trace.SAMPLE_BYTES for n in span)
            )
        )

    def await_stored(self, patience_s: float = 3.0) -> None:
        transport = self._channel.transport
        deadline = transport.monotonic() + patience_s
        while self.pending() and transport.monotonic() < deadline:
            transport.sleep(_POLL_S)

    def require_recorder(self) -> Head:
        head = self._head(_LIVE)
        if head is None:
            raise Refused(msg("this firmware has no recorder. Run `jackguard flash`."))
        if head.version != trace.VERSION:
            raise Refused(msg("the board's traces are of a newer format. Update jackguard."))
        return head

    def _head(self, slot: int) -> Head | None:
        try:
            return Head.parse(b"".join(self.pieces(slot, 0, trace.HEAD_BYTES)))
        except ModbusError as error:
            if error.code == registers.ILLEGAL_ADDRESS:
                return None
            raise


class Recording:
    """Follows the board's ring from now on. Call `fetch` at least every few seconds."""

    def __init__(self, traces: Traces, monotonic: Callable[[], float]) -> None:
        self._traces = traces
        self._monotonic = monotonic
        self._head = traces.require_recorder()
        self._fetched_s = monotonic()
        self._data = bytearray()

    @property
    def homed(self) -> bool:
        return self._head.homed

    def fetch(self) -> None:
        began_s = self._monotonic()
        head = self._traces.require_recorder()
        data = self._traces.live(self._head.next, head.next)
        if self._monotonic() - self._fetched_s >= _RING_S:
            raise Refused(msg("the line is too slow for a live trace. Use the board's USB port."))
        if not all(data[5 :: trace.SAMPLE_BYTES]):
            raise Refused(msg("the board restarted during the recording."))
        self._data += data
        self._head, self._fetched_s = head, began_s

    def keep_last(self, seconds: float) -> None:
        del self._data[: -round(seconds * 1000 / trace.PERIOD_MS) * trace.SAMPLE_BYTES]

    def points(self) -> list[Point]:
        """`t_s` is 0 at the first."""
        return _points(bytes(self._data), self._head.position_um, 0)
