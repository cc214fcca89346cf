"""What a drive profile holds. An address is the one on the wire, counted from 0."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from jackguard.host.language import msg
from jackguard.shared import driveblock


def _pairs(shape: str) -> BeforeValidator:
    def check(given: object) -> object:
        if not isinstance(given, list) or not all(
            isinstance(pair, list) and len(pair) == 2 for pair in given
        ):
            raise ValueError(msg("must be a list of pairs: [{0}, ...]", shape))
        return given

    return BeforeValidator(check)


Word = Annotated[int, Field(ge=0, le=0xFFFF, strict=True)]
Writes = Annotated[tuple[tuple[Word, Word], ...], _pairs(msg("[address, value]"))]
Span = tuple[Word, Annotated[int, Field(ge=1, le=driveblock.MOST_REGISTERS, strict=True)]]
Step = Annotated[float, Field(ge=0.0001, le=10)]
_WRITES = msg("a list of [address, value] pairs, written in that order")


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    def _need_one_of(self, first: str, second: str) -> Self:
        if (getattr(self, first) is None) == (getattr(self, second) is None):
            raise ValueError(msg("give either {0} or {1}", first, second))
        return self


class Line(_Table):
    unit: int = Field(default=1, ge=1, le=247)
    baud: Literal[4800, 9600, 19200, 38400, 57600, 76800, 115200] = 19200
    max_baud: int = Field(default=115200, ge=4800, le=115200)
    parity: Literal["none", "odd", "even"] = "even"
    stop_bits: Literal[1, 2] = 1
    read_function: Literal[3, 4] = 3
    write_function: Literal[6, 16] = 6
    reply_ms: int = Field(default=30, ge=1, le=driveblock.MOST_REPLY_MS)
    gap_ms: int = Field(default=driveblock.USUAL_GAP_MS, ge=0, le=driveblock.MOST_GAP_MS)
    keep_alive: Literal["read", "write"] | None = None
    read_together: Annotated[tuple[Span, ...], _pairs(msg("[address, count]"))] = ()


class Commands(_Table):
    stop: Writes = Field(description=_WRITES)
    forward: Writes = Field(description=_WRITES)
    reverse: Writes = Field(description=_WRITES)
    reset: Writes = ()
    function: Literal[5, 6, 15, 16] | None = None
    repeat_run: bool = False
    start_ms: int = Field(default=400, ge=10, le=driveblock.MOST_WAIT_MS)
    reset_ms: int = Field(default=300, ge=0, le=driveblock.MOST_WAIT_MS)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        for name in ("stop", "forward", "reverse", "reset"):
            least = 0 if name == "reset" else 1
            if not least <= len(getattr(self, name)) <= driveblock.MOST_WRITES:
                raise ValueError(
                    msg("{0} must have {1} to {2} writes", name, least, driveblock.MOST_WRITES)
                )
            if self.function == 5 and any(value > 1 for _, value in getattr(self, name)):
                raise ValueError(msg("{0}: with function 5, each value is a coil's, 0 or 1", name))
        if self.stop in (self.forward, self.reverse):
            raise ValueError(msg("stop must differ from forward and reverse"))
        return self


class _Register(_Table):
    address: Word = Field(description=msg("the register's address on the wire, counted from 0"))


class _Scaled(_Register):
    step_hz: Step | None = None
    full_scale: int | None = Field(default=None, ge=100, le=0xFFFF)  # the value at max_hz

    @model_validator(mode="after")
    def _scaled(self) -> Self:
        return self._need_one_of("step_hz", "full_scale")


class Reading(_Register):
    """A register, or with function 1 or 2 a run of coils or inputs, whose first is bit 0."""

    function: Literal[1, 2, 3, 4] | None = None
    coils: int = Field(default=16, ge=1, le=16, strict=True)

    @model_validator(mode="after")
    def _of_coils(self) -> Self:
        if self.function not in (1, 2) and self.coils != 16:
            raise ValueError(msg("coils needs function = 1 or 2"))
        if self.function in (1, 2) and self.address + self.coils > 0x10000:
            raise ValueError(msg("its coils end beyond address 65535"))
        return self

    def _within_coils(self, *masks: str) -> None:
        for name in masks:
            if getattr(self, name) >> self.coils:
                raise ValueError(
                    msg("{0} has a bit beyond the {1} coils that are read", name, self.coils)
                )


class Frequency(_Scaled, Reading):
    pass


class Setpoint(_Scaled):
    function: Literal[6, 15, 16] | None = None
    signed: bool = False


class Status(Reading):
    running_mask: Word = Field(ge=1, description=msg("the bits that tell that the motor is driven"))
    running_value: Word = Field(description=msg("what those bits hold while it is"))
    ready_mask: Word = 0
    ready_value: Word = 0
    fault_mask: Word = 0

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self._within_coils("running_mask", "ready_mask", "fault_mask")
        for name in ("running", "ready"):
            if getattr(self, f"{name}_value") & ~getattr(self, f"{name}_mask"):
                raise ValueError(msg("{0}_value has a bit that {1}_mask lacks", name, name))
        return self


class Current(Reading):
    step_a: Step = Field(description=msg("the current that one count stands for"))
    decimals_address: Word | None = None

    @model_validator(mode="after")
    def _two_decimals(self) -> Self:
        if self.decimals_address is not None and self.step_a != 0.01:
            raise ValueError(msg("with decimals_address, step_a must be 0.01"))
        return self


class Torque(Reading):
    step_percent: Step | None = None
    step_nm: Step | None = None

    @model_validator(mode="after")
    def _scaled(self) -> Self:
        return self._need_one_of("step_percent", "step_nm")


class FaultCode(Reading):
    mask: Word = Field(default=0xFFFF, ge=1)
    harmless_codes: tuple[Annotated[int, Field(ge=1, le=255)], ...] = Field(
        default=(), max_length=2
    )
    names: dict[int, str] = {}


class Setting(_Table):
    """Something that the user must set on the drive."""

    parameter: str
    value: str
    purpose: str


class Profile(_Table):
    """What every drive has. Control by terminals has no more than this."""

    title: str = Field(min_length=1, description=msg("the drive's maker and type"))
    sources: tuple[str, ...] = ()
    unconfirmed: tuple[str, ...] = ()
    wiring: tuple[str, ...] = ()
    settings: tuple[Setting, ...] = ()

    @property
    def has_feedback(self) -> bool:
        return False

    @property
    def reports_torque(self) -> bool:
        return False

    @property
    def reports_current(self) -> bool:
        return False

    def fault_text(self, code: int) -> str:
        """The words for a value of the firmware's `Drive.fault`."""
        if code == 0xFFFF:
            return msg("a fault; see the drive's display")
        return msg("fault code {0}; see the drive's manual", code) if code else msg("no fault")


class TerminalProfile(Profile):
    start_ms: int = Field(ge=10, le=driveblock.MOST_WAIT_MS)


class ModbusProfile(Profile):
    line: Line = Line()
    commands: Commands
    setpoint: Setpoint
    status: Status
    frequency: Frequency
    current: Current | None = None
    torque: Torque | None = None
    fault: FaultCode | None = None
    eeprom: Annotated[tuple[tuple[Word, Word], ...], _pairs(msg("[first, last]"))] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.fault is None and not self.status.fault_mask:
            raise ValueError(msg("a fault could not be seen: give status.fault_mask or [fault]"))
        if self.commands.forward == self.commands.reverse and not self.setpoint.signed:
            raise ValueError(
                msg(
                    "commands.forward and commands.reverse are the same: correct one, or set "
                    "setpoint.signed if reverse is a negative setpoint"
                )
            )
        return self

    @property
    def has_feedback(self) -> bool:
        return True

    @property
    def reports_torque(self) -> bool:
        return self.torque is not None

    @property
    def reports_current(self) -> bool:
        return self.current is not None

    @property
    def reads_keep_alive(self) -> bool:
        """Unless the profile says, a drive whose stop word has bit 10 needs writes.

        That is "control by PLC" or "data valid" in the control words of Siemens, Danfoss and ABB,
        whose time-outs can watch that word alone.
        """
        if self.line.keep_alive:
            return self.line.keep_alive == "read"
        return not any(value & 1 << 10 for _, value in self.commands.stop)

    @property
    def written(self) -> set[int]:
        """The registers that are written in every move. Coils are left out."""
        commands = self.commands
        writes = (*commands.stop, *commands.forward, *commands.reverse)
        found = set() if commands.function in (5, 15) else {address for address, _ in writes}
        return found if self.setpoint.function == 15 else found | {self.setpoint.address}

    def fault_text(self, code: int) -> str:
        if self.fault and code != 0xFFFF:
            lowest = self.fault.mask & -self.fault.mask
            if code > self.fault.mask // lowest:  # firmware 0.1 left it where the mask is
                code //= lowest
        name = self.fault.names.get(code) if self.fault else None
        return msg("{0} (code {1})", name, code) if name else super().fault_text(code)
