"""The board's line to its drive: its error counters, and reading a drive's register over it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from jackguard.host.errors import BadInput, NoAnswer, Refused
from jackguard.host.language import msg
from jackguard.host.link import layouts
from jackguard.host.link.errors import CommandRefused, ModbusError
from jackguard.host.link.wording import refusal_text
from jackguard.shared import codes, registers

if TYPE_CHECKING:
    from jackguard.host.link.client import Client

_LAYOUT = layouts.Layout(registers.DRIVE_LINK)
_TRIES = 3
_LOOKS = 100
_LOOK_S = 0.02


@dataclass(frozen=True)
class DriveLink:
    """Counts since the board started or was configured. They wrap at 65536."""

    replies: int
    timeouts: int
    damaged: int
    exceptions: int
    dropouts: int
    late_ms: int | None  # while replies keep coming too late
    last_exception: str | None

    @property
    def errors(self) -> str:
        return msg(
            "{0} time-outs, {1} damaged replies, {2} exceptions, {3} dropouts",
            self.timeouts,
            self.damaged,
            self.exceptions,
            self.dropouts,
        )


def drive_link(board: "Client") -> DriveLink | None:
    """None if the firmware is too old to count."""
    try:
        raw = _LAYOUT.parse(board.read_block(_LAYOUT))
    except ModbusError as error:
        if error.code != registers.ILLEGAL_ADDRESS:
            raise
        return None
    counts = ("replies", "timeouts", "damaged", "exceptions", "dropouts")
    return DriveLink(
        **{name: raw[f"drive_{name}"] for name in counts},
        late_ms=raw["drive_late_ms"] or None,
        last_exception=refusal_text(raw["drive_refusal"]) if raw["drive_refusal"] else None,
    )


def counted_link(board: "Client") -> DriveLink:
    link = drive_link(board)
    if link is None:
        raise Refused(msg("the board's firmware is too old for this. Run `jackguard flash`."))
    return link


def read_drive(board: "Client", address: int, function: int = 3, count: int = 1) -> list[int]:
    """One or two registers; or, with function 1 or 2, up to 16 coils as one word. Needs rest."""
    coils = function <= 2
    if not 1 <= function <= 4:
        raise BadInput(msg("function {0} does not read; choose from 1 to 4", function))
    if not 1 <= count <= (16 if coils else 2):
        raise BadInput(msg("one request reads 1 or 2 registers, or 1 to 16 coils, not {0}", count))
    if not 0 <= address <= 0x10000 - count:
        raise BadInput(msg("address {0} is outside 0 to {1}", address, 0x10000 - count))
    counted_link(board)
    for _ in range(_TRIES):
        outcome, data = _read_once(board, address, function << 8 | count)
        if outcome == registers.READ_DONE:
            words = [int.from_bytes(data[:2]), int.from_bytes(data[2:])]
            return words[: 1 if coils else count]
        if outcome >= registers.READ_REFUSED:
            refusal = function << 24 | outcome - registers.READ_REFUSED << 16 | address
            raise Refused(msg("the drive answers with {0}.", refusal_text(refusal)))
    raise NoAnswer(
        msg(
            "the board answers, and the drive does not. Check the drive's mains, its line "
            "settings and its A and B wires; `jackguard drive link` shows the error counters."
        )
    )


def _read_once(board: "Client", address: int, option: int) -> tuple[int, bytes]:
    try:
        board.start(codes.COMMAND_READ_DRIVE, address, option)
    except CommandRefused as error:
        if error.result == codes.RESULTS[codes.RESULT_BAD_DRIVE].name:
            raise Refused(
                msg("this axis has no drive on Modbus, so no register to read.")
            ) from None
        raise
    for _ in range(_LOOKS):
        raw = _LAYOUT.parse(board.read_block(_LAYOUT))
        if raw["drive_read"]:
            break
        board.transport.sleep(_LOOK_S)
    return raw["drive_read"], raw["drive_value"]
