"""What a port or a bench gives the firmware, and what the firmware's parts give each other.

Types only. Nothing here may block or allocate, except the methods of `Files`.
"""

from array import array
from typing import Protocol

from jackguard.shared.wiring import Network


class Line(Protocol):
    """One half-duplex serial line. The port switches the RS-485 driver by itself."""

    char_us: int  # time of one character on the wire; 0 for USB or a socket

    def ticks_us(self) -> int:
        """The line's clock, modulo 2**30.

        On a board it is the board's clock. A bench that runs faster than real time gives the
        wall clock to a line with a real client, so that framing and heartbeats keep working.
        """

    def read(self, into: bytearray) -> int:
        """Move the bytes that have arrived to the start of `into`; return how many."""

    def write(self, data: bytearray, count: int) -> None:
        """Start to send the first `count` bytes, at most 256."""

    def sending(self) -> bool:
        """True until the last stop bit has left. Call it each pass after a write."""

    def configure(self, baud: int, parity: int, stop_bits: int) -> None:
        """Set the line, at rest. Parity: 0 none, 1 odd, 2 even."""


class Clock(Protocol):
    def ticks_us(self) -> int:
        """As `Line.ticks_us`."""


class Ethernet(Clock, Protocol):
    """The SPI port of a W5500, and the settings that the board was flashed with."""

    network: Network

    def exchange(self, frame: memoryview) -> None:
        """Select the chip, and replace the frame's bytes by those that come back for them."""


class File(Protocol):
    """An open file. As on littlefs, what was written lands whole at `flush` or `close`."""

    def seek(self, offset: int, /) -> object: ...
    def readinto(self, into: bytearray, /) -> int: ...
    def write(self, data: bytearray, /) -> int: ...
    def flush(self) -> None: ...
    def close(self) -> None: ...


class Files(Protocol):
    """The firmware's data folder. Errors are OSError; `args[0]` is 2 for a missing file."""

    def open(self, name: str, mode: str) -> File:
        """Mode is "rb", "r+b" or "wb"."""

    def rename(self, old: str, new: str) -> None:
        """Replace `new` in one step."""


class ClockChip(Protocol):
    """A clock that runs on without power. Times are in minutes since 2020."""

    def read(self) -> int:
        """0 if it does not answer, has stopped since it was set, or holds no valid time."""

    def write(self, now_min: int) -> None: ...


class Io(Protocol):
    """The signals of a `Board`, which I/O modules may add to."""

    fitted_inputs: int

    def ticks_ms(self) -> int: ...
    def ticks_us(self) -> int: ...
    def inputs(self) -> int: ...
    def outputs(self, bits: int) -> None: ...
    def arm(self, inputs: int, inverted: int) -> None: ...
    def disarm(self) -> None: ...
    def encoder(self) -> int: ...
    def analogue(self, channel: int) -> int: ...


class Board(Protocol):
    kind: int  # codes.BOARD_*
    serial: bytes  # the chip's unique id, up to 8 bytes
    reset_cause: int  # codes.RESET_*
    unit: int  # Modbus address, from the board file
    fitted_inputs: int  # signals.IN_* bits that have a pin
    fitted_outputs: int  # signals.OUT_* bits that have a pin
    fitted_analogue: int  # bit n is set if channel n has a pin
    features: int  # signals.HAS_* bits
    clock_chip: ClockChip | None
    bus: Line  # RS-485 to the PLC or laptop, already configured; silent if the board has none
    service: Line | None  # USB
    drive: Line | None  # RS-485 to the drive; None if its pins serve control by terminals
    ethernet: Ethernet | None  # None until it is configured
    files: Files

    def ticks_ms(self) -> int:
        """The board's clock, modulo 2**30."""

    def ticks_us(self) -> int:
        """The same clock in microseconds, modulo 2**30."""

    def inputs(self) -> int:
        """The signals.IN_* bits whose contact is closed now, unfiltered."""

    def outputs(self, bits: int) -> None:
        """Energise exactly these signals.OUT_* bits, but for those that the board has dropped."""

    def arm(self, inputs: int, inverted: int) -> None:
        """Have the limit switches among `inputs` drop the motor's outputs, where hardware can.

        One is active while it is closed, or while it is open if its bit is in `inverted`.
        """

    def disarm(self) -> None:
        """Switch the motor's outputs off, and forget what was armed and what has dropped them."""

    def encoder(self) -> int:
        """The quadrature count, four to a pulse, modulo 2**24; 0 without an encoder."""

    def pulses(self) -> int:
        """The edges of channel A alone, modulo 2**24. The first call may allocate."""

    def analogue(self, channel: int) -> int:
        """One sample, 0..65535."""

    def speed_output(self, level: int) -> None:
        """Set the PWM or analogue speed reference of control by terminals, 0..65535."""

    def watchdog(self, timeout_ms: int) -> None:
        """Start the hardware watchdog or change its time, and feed it."""

    def feed(self) -> int:
        """Feed the watchdog, and renew the motor's outputs for params.EXPIRY_MS.

        Returns what has dropped them: signals.EXPIRED, the limit switches' bits, or 0.
        """


class RealBoard(Board, Protocol):
    """What `ports.main` needs beyond that."""

    moving: bool

    def switch_off(self) -> None: ...
    def restart(self) -> None: ...
    def release_watchdog(self) -> None: ...
    def failed_starts(self) -> int: ...
    def set_failed_starts(self, count: int) -> None: ...


class Registers(Protocol):
    """What a Modbus server serves. Each method returns 0 or a Modbus exception code."""

    def read(self, function: int, address: int, count: int, out: bytearray, at: int) -> int:
        """Put `count` registers into `out` from `at`, high byte first. Function is 3 or 4."""

    def write(self, address: int, count: int, data: bytearray, at: int, broadcast: bool) -> int:
        """Take `count` registers from `data[at:]`, all or none."""


class DriveLink(Protocol):
    """How the line to a Modbus drive fares."""

    registers: "array[int]"  # from registers.DRIVE_REPLIES on: the counters, and what was probed
    refusal: int  # as registers.DRIVE_REFUSAL, if the last failed request got an exception; or 0
    last_refusal: int
    late_ms: int  # the replies' delay, while they are known to come after their time-out; or 0
    late: bool  # and they keep doing so
    trouble: int  # modulo 2**16: 5 for each lost request, 60 for each dropout


class DriveStatus(Protocol):
    """What a drive reports."""

    has_feedback: bool  # False with control by terminals: no frequency, current or torque
    driving: bool  # its status says that it runs, if only at 0 Hz
    answered: bool  # it has answered at least once since this object was made
    misses: int  # requests in a row with no good reply
    stopped: bool  # it has acknowledged a stop, and has been sent no start since
    running: bool  # it has taken the run command, and reports that it is driving the motor
    fault: int  # its fault code, or 0; 0xFFFF if it shows a fault and no code
    frequency_chz: int  # output frequency in 0.01 Hz, without sign
    current_ca: int  # output current in 0.01 A; -1 if it has no such figure
    torque_permille: int  # of the motor's rated torque, without sign; -1 if it has none
    samples: int  # goes up by one, modulo 2**16, with each fresh torque or current

    @property
    def link(self) -> DriveLink | None: ...


class Polled(Protocol):
    def poll(self, now_ms: int, inputs: int) -> None:
        """Do a little work. `inputs` holds the active signals.IN_* bits."""


class Drive(DriveStatus, Polled, Protocol):
    """A drive of any kind. The axis says what it wants; `poll` does it without blocking."""

    terminals: int  # signals.OUT_FORWARD or OUT_REVERSE, for the axis to put out

    def run(self, direction: int, frequency_chz: int) -> None:
        """Run forward (1) or in reverse (-1). Called each control tick of a move."""

    def stop(self) -> None:
        """Stop, ahead of any other traffic, and repeat it until it is acknowledged."""

    def reset(self) -> None:
        """Send the drive's fault reset once."""

    def probe(self, function: int, address: int, count: int) -> bool:
        """Read these registers once, at rest, into the link's. False if it cannot now."""
