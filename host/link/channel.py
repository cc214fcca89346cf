"""Requests to one board: tried again while they fail, and only once it is known to be ours."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from jackguard.host.errors import BadInput, NoAnswer, Refused
from jackguard.host.language import msg
from jackguard.host.link import layouts
from jackguard.host.link.errors import ModbusError
from jackguard.host.link.line import LAST_UNIT
from jackguard.host.link.transport import INPUT, NO_PATH, NO_RESPONSE, Silent, Transport
from jackguard.shared import registers

MOST_WORDS = 112  # seven events; within the limits of functions 4 and 16
FEWEST_WORDS = 16  # one event
_REOPEN_S = 0.1
_PATIENT_S = 1.0  # a caller with so much patience gets a second try, however long the first took
_ACKNOWLEDGE = 5
# Gateways give these while their queue is full; mbusd gives 4 for a reply with a bad CRC.
_PASSING = (registers.DEVICE_FAILURE, _ACKNOWLEDGE, registers.DEVICE_BUSY)

_T = TypeVar("_T")


class NotJackguard(Refused):
    """Some other device has this address."""


class Channel:
    def __init__(self, transport: Transport, unit: int, patience_s: float) -> None:
        if not 1 <= unit <= LAST_UNIT:
            raise BadInput(msg("a Modbus address is 1 to {0}, not {1}", LAST_UNIT, unit))
        self.transport = transport
        self.unit = unit
        self.patience_s = patience_s
        self.beating = False  # send a heartbeat between tries, so that a lost reply ends no move
        self._map_version: int | None = None
        self._was_ours = False
        self._words = MOST_WORDS

    def __str__(self) -> str:
        return msg("address {0} on {1}", self.unit, self.transport.name)

    def read(self, address: int, count: int) -> bytes:
        self._require_known_map()
        return self._persist(lambda: self.transport.read(self.unit, INPUT, address, count), address)

    def write(self, address: int, data: bytes) -> None:
        """Every write of the register map is safe to repeat."""
        if address == registers.STOP:
            self._identify()  # any version of the map may be stopped
        else:
            self._require_known_map()
        try:
            self._persist(lambda: self.transport.write(self.unit, address, data), address)
        except ModbusError as error:
            if error.code != registers.ILLEGAL_FUNCTION or address >= registers.CONFIG:
                raise
            raise Refused(
                msg(
                    "{0} takes no writes on this port. Use USB, or take plc.read_only out of the "
                    "axis file and run `jackguard flash --axis`.",
                    self,
                )
            ) from None

    def stop_after_failure(self) -> None:
        """It does not ask again who is there: reads may be just what fails."""
        if not self._was_ours:
            self._identify()
        self._persist(lambda: self.transport.write(self.unit, registers.STOP, b"\0\1"))

    def read_some(self, address: int, most: int) -> bytes:
        """Read up to `most` registers: fewer at a time on a noisy line."""
        self._require_known_map()
        return self._persist(
            lambda: self.transport.read(self.unit, INPUT, address, min(most, self._words)), address
        )

    def write_some(self, address: int, data: bytes) -> int:
        """Write the start of `data`, and return how many bytes that was."""

        def attempt() -> int:
            piece = data[: 2 * self._words]
            self.transport.write(self.unit, address, piece)
            return len(piece)

        self._require_known_map()
        return self._persist(attempt, address)

    def beat(self) -> None:
        """One try: the next heartbeat is the retry."""
        with suppress(NoAnswer, ModbusError):
            self.transport.write(self.unit, registers.HEARTBEAT, bytes(2))

    def _identify(self) -> int:
        """A write meant for us could start a drive that has the address."""
        if self._map_version is None:
            layout = layouts.VERSION
            try:
                found = layout.parse(
                    self._persist(
                        lambda: self.transport.read(self.unit, INPUT, layout.address, layout.count)
                    )
                )
            except ModbusError:
                found = {}
            if found.get("magic") != registers.MAGIC_JG:
                raise NotJackguard(
                    msg(
                        "{0} answers, but is not a jackguard board. Check --unit; `jackguard "
                        "scan` finds the boards.",
                        self,
                    )
                )
            self._map_version = int(found["map"])
            self._was_ours = True
        return self._map_version

    def _require_known_map(self) -> None:
        version = self._identify()
        if version > registers.MAP_VERSION:
            self._map_version = None
            raise Refused(
                msg(
                    "{0} has version {1} of the register map, and this jackguard knows {2}. "
                    "Update jackguard.",
                    self,
                    version,
                    registers.MAP_VERSION,
                )
            )

    def _persist(self, attempt: Callable[[], _T], address: int = 0) -> _T:
        deadline = self.transport.monotonic() + self.patience_s
        garbled = False
        failures = 0
        while True:
            try:
                result = attempt()
            except (NoAnswer, ModbusError) as error:
                if isinstance(error, ModbusError) and self._is_final(error.code, address):
                    raise
                failures += 1
                silent = error if isinstance(error, Silent) else None
                garbled = garbled or (silent is not None and silent.garbled)
                reported = silent is not None and silent.gateway == NO_RESPONSE
                owed = failures == 1 and self.patience_s >= _PATIENT_S and not reported
                if self.transport.monotonic() >= deadline and not owed:
                    self._map_version = None  # what answers next may be another device
                    raise self._failure(error, garbled) from None
                if silent is None or silent.gateway:
                    self.transport.sleep(_REOPEN_S)
                self._words = max(FEWEST_WORDS, self._words // 2 // FEWEST_WORDS * FEWEST_WORDS)
                if self.beating:
                    self.beat()
            else:
                if not failures:
                    self._words = min(MOST_WORDS, self._words + FEWEST_WORDS)
                return result

    def _is_final(self, exception: int, address: int) -> bool:
        """The board itself is busy only for what lies in its flash, and only in a move."""
        if exception == registers.DEVICE_BUSY and address >= registers.CONFIG:
            flags = int.from_bytes(self.read(registers.FLAG_BITS, 1), "big")
            return bool(flags >> registers.FLAG_IN_MOTION & 1)
        return exception not in _PASSING

    def _failure(self, error: NoAnswer | ModbusError, garbled: bool) -> NoAnswer:
        if isinstance(error, ModbusError):
            return NoAnswer(
                msg(
                    "{0}: {1} each time. A gateway does so when its queue is full or its serial "
                    "line is noisy. Check that line, and the gateway's other clients.",
                    self,
                    error,
                )
            )
        if not isinstance(error, Silent):
            return error
        return Silent(self._silence(garbled, error.gateway), garbled, error.gateway)

    def _silence(self, garbled: bool, gateway: int) -> str:
        if gateway == NO_PATH:
            return msg(
                "the gateway has no path to {0} (exception 0x0A). Check its routing table for "
                "this Modbus address, and that its serial port is enabled and not overloaded.",
                self,
            )
        if gateway == NO_RESPONSE:
            return msg(
                "no answer from {0}: the gateway answers, and the board does not (exception "
                "0x0B). Check its power, the A and B wires, --unit, and the gateway's baud rate "
                "and parity.",
                self,
            )
        if garbled:
            return msg(
                "only garbled answers from {0}. Check --baud and --parity, the termination, and "
                "that no other master or device with this address is on the line.",
                self,
            )
        if "://" in self.transport.name:
            return msg(
                "no answer from {0}. Check the power, the A and B wires, --unit, and the server's "
                "baud rate and parity. A Modbus TCP gateway needs tcp://, and a transparent "
                "serial server socket://.",
                self,
            )
        return msg(
            "no answer from {0}. Check the power, the A and B wires, --unit, --baud and --parity; "
            "`jackguard scan` finds the settings.",
            self,
        )
