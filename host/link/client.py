"""One axis, as a Python object."""

import struct
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from ipaddress import IPv4Address
from typing import TYPE_CHECKING, Any, Self
from zlib import crc32

from jackguard.host.errors import BadInput, JackguardError, Refused
from jackguard.host.language import msg
from jackguard.host.link import layouts
from jackguard.host.link.bus_settings import BusSettings
from jackguard.host.link.channel import Channel
from jackguard.host.link.errors import Busy, CommandRefused, ModbusError
from jackguard.host.link.events import CLOCK_EPOCH, EventBatch, read_events
from jackguard.host.link.group import GroupStatus, read_group
from jackguard.host.link.history import Day, DayRows, held
from jackguard.host.link.line import LineSettings
from jackguard.host.link.motion import Commander, Watch, whole
from jackguard.host.link.ports import open_port
from jackguard.host.link.readings import Detail, Identity, Snapshot, Status
from jackguard.host.link.traces import Traces
from jackguard.host.link.transport import Transport
from jackguard.shared import codes, config, faults, params, registers

if TYPE_CHECKING:
    from jackguard.host.axis import Axis

PATIENCE_S = 2.0

_HOMES_ANYWHERE = 200  # the first firmware that does
_ARRIVED = ("arrived",)
_RELEASED = ("stopped", "soft_limit")
_GUARDED = (
    codes.COMMAND_RECOVER,
    codes.COMMAND_NUDGE_MEMBER,
    codes.COMMAND_COAST_TEST,
    codes.COMMAND_COMMIT,
    codes.COMMAND_RESTORE,
    codes.COMMAND_SET_CODE,
    codes.COMMAND_SET_LINE,
    codes.COMMAND_RECORD_WEAR,
    codes.COMMAND_SET_WEAR_RATE,
    codes.COMMAND_NUT_CHANGED,
    codes.COMMAND_SERVICE_DONE,
    codes.COMMAND_SET_POSITION,
)


class Client:
    """The board at `unit`. Several clients may share a transport.

    A request is tried for `patience_s`. With `code`, a call that needs access unlocks the board,
    and `close` locks it again. A call that moves the axis returns when it is at rest, and hands
    each status on the way to `watch`, which must return well within the heartbeat time.
    """

    def __init__(
        self,
        transport: Transport,
        unit: int = 1,
        *,
        code: int | None = None,
        patience_s: float = PATIENCE_S,
        owns_transport: bool = False,
    ) -> None:
        self.transport = transport
        self.unit = unit
        self.code = code
        self._channel = Channel(transport, unit, patience_s)
        self._commander = Commander(self._channel)
        self.traces = Traces(self._channel)
        self.day_rows = DayRows(self._channel)
        self._owns_transport = owns_transport
        self._unlocked = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._unlocked:
            with suppress(JackguardError):  # access ends by itself in any case
                self.lock()
        if self._owns_transport:
            self.transport.close()

    # Reading

    def status(self) -> Status:
        return self._commander.status()

    def detail(self) -> Detail:
        return Detail.parse(self.read_block(layouts.DETAIL))

    def high_contacts(self) -> int:
        """The closed contacts from bit 16, which `detail` lacks. Firmware 0.1 has none."""
        if self.identity().raw["firmware"] < 200:
            return 0
        return int.from_bytes(self._channel.read(registers.CONTACTS_HIGH, 1), "big") << 16

    def fitted_inputs(self) -> int | None:
        """The inputs below bit 16 that have a pin. None if the firmware does not tell."""
        if self.identity().raw["firmware"] < 300:
            return None
        return int.from_bytes(self._channel.read(registers.FITTED_INPUTS, 1), "big")

    def ip_address(self) -> str | None:
        """Of the board's own Ethernet; None while it has no link or no address."""
        if self.identity().raw["firmware"] < 300:
            return None
        packed = self._channel.read(registers.IP_ADDRESS, 2)
        return str(IPv4Address(packed)) if any(packed) else None

    def group(self) -> GroupStatus | None:
        """None for a single axis."""
        return read_group(self._channel)

    def identity(self) -> Identity:
        return Identity.parse(self.read_block(layouts.IDENTITY))

    def snapshot(self) -> Snapshot:
        return Snapshot.parse(self._channel.read(0, registers.IDENTITY_END))

    def counters(self) -> dict[str, int]:
        return layouts.COUNTERS.parse(self.read_block(layouts.COUNTERS))

    def record_words(self, first: int, last: int) -> dict[int, int] | None:
        """These words of shared/record.py. None if the firmware shows only the counters."""
        numbers = range(first, last + 1)
        try:
            data = self._channel.read(registers.RECORD + 2 * first, 2 * len(numbers))
        except ModbusError as error:
            if error.code == registers.ILLEGAL_ADDRESS:
                return None
            raise
        return dict(zip(numbers, struct.unpack(f">{len(numbers)}i", data), strict=True))

    def events(self, after: int = 0, limit: int | None = None) -> EventBatch:
        """Up to `limit` events that follow number `after`, oldest first. Needs rest."""
        return read_events(self._channel, after, limit)

    def history(self) -> list[Day]:
        """The days that the board holds, oldest first. The last one is running. Needs rest."""
        today = self.day_rows.today()
        if today is None:
            if self.identity().raw["board"] == codes.BOARD_ESP32:
                raise Refused(
                    msg("a classic ESP32 has no room for a daily history. Let `jackguard log` run.")
                )
            raise Refused(msg("this firmware keeps no daily history. Run `jackguard flash`."))
        ball_screw = self.status().ball_screw
        rows = [*self.day_rows.finished(held(today)), today]
        return [Day.parse(row, row is not today, ball_screw) for row in rows]

    def read_block(self, layout: layouts.Layout) -> bytes:
        return self._channel.read(layout.address, layout.count)

    # Motion

    def move(
        self, position_mm: float, speed_percent: int = 100, *, watch: Watch | None = None
    ) -> Status:
        self.start_move(position_mm, speed_percent)
        return self._commander.finish(watch, None, _ARRIVED)

    def nudge(self, distance_mm: float, *, watch: Watch | None = None) -> Status:
        """Creep by at most 5 mm, homed or not."""
        self.start(codes.COMMAND_NUDGE, whole(distance_mm, 1000, msg("a distance in mm")))
        return self._commander.finish(watch, None, _ARRIVED)

    def nudge_member(self, member: int, distance_mm: float) -> Status:
        """On a group's leader: let one member creep alone. It needs access."""
        distance_um = whole(distance_mm, 1000, msg("a distance in mm"))
        self.start(codes.COMMAND_NUDGE_MEMBER, distance_um, member)
        return self._commander.finish(None, None, _ARRIVED)

    def home(
        self,
        *,
        check: bool = False,
        survey: bool = False,
        upper: bool = False,
        watch: Watch | None = None,
    ) -> Status:
        """`check` also tests the upper switch; `survey` measures where it is; `upper` homes on it.

        With access, it searches on at creep speed for a switch that has failed to trip.
        """
        option = codes.HOME_SURVEY if survey else codes.HOME_CHECK if check else codes.HOME_LOWER
        if upper:
            if check or survey:
                raise BadInput(msg("homing on the upper switch cannot also check or measure it"))
            self._require_new_firmware(msg("home on the upper switch"))
            option = codes.HOME_UPPER
        self._gain_access()
        self.start(codes.COMMAND_HOME, 0, option)
        return self._commander.finish(watch, None, _ARRIVED)

    def seat(self, speed_percent: int = 100, *, watch: Watch | None = None) -> Status:
        """Close on the seat with the axis file's force. If it is seated, nothing moves."""
        way, position_um = (*self.parameters()[params.SEAT_WAY :], 0, 0)[:2]
        if not way:
            raise Refused(msg("this axis has no seat. Add [seat] to its file, and send that."))
        self.start(codes.COMMAND_MOVE, position_um, _speed(speed_percent))
        return self._commander.finish(watch, None, _ARRIVED)

    def teach(self, axis: "Axis | None" = None, *, watch: Watch | None = None) -> "Axis":
        """Record the force over the stroke in both directions, and put it in force. Needs access.

        Returns the axis, by default the board's own, with `measured.taught_up` and `taught_down`.
        """
        from jackguard.host.link.teaching import teach  # slow to load

        self._gain_access()
        return teach(self, axis, watch)

    def set_position(self, position_mm: float) -> Status:
        """Take a measured position in place of homing. Needs access."""
        position_um = whole(position_mm, 1000, msg("a position in mm"))
        self._require_new_firmware(msg("take a measured position"))
        stroke_mm = self.detail().stroke_mm
        if stroke_mm and not 0 <= position_mm <= stroke_mm:
            raise BadInput(
                msg("{0:g} mm is outside the stroke, 0 to {1:g} mm", position_mm, stroke_mm)
            )
        try:
            return self.start(codes.COMMAND_SET_POSITION, position_um)
        except CommandRefused as refusal:
            if refusal.result != "on_switch":
                raise
            raise Refused(
                msg(
                    "the limit switches show that the axis is not at {0:g} mm. Measure again from "
                    "position 0, the lower end of the stroke.",
                    position_mm,
                )
            ) from None

    def _require_new_firmware(self, task: str) -> None:
        if self.identity().raw["firmware"] < _HOMES_ANYWHERE:
            raise Refused(
                msg("the board's firmware is too old to {0}. Run `jackguard flash`.", task)
            )

    def coast_test(self, position_mm: float, *, watch: Watch | None = None) -> float:
        """Drop enable and brake at top speed at this position; return the overrun in mm."""
        self.start(codes.COMMAND_COAST_TEST, whole(position_mm, 1000, msg("a position in mm")))
        self._commander.finish(watch, None, _ARRIVED)
        return self.detail().overrun_mm

    def jog(
        self,
        direction: int,
        seconds: float,
        speed_percent: int = 100,
        *,
        watch: Watch | None = None,
    ) -> Status:
        """Run up (1) or down (-1) for `seconds`, or to the soft limit."""
        _require_time(seconds)
        self.start_jog(direction, speed_percent)
        return self._commander.finish(watch, seconds, _RELEASED)

    def recover(self, seconds: float, *, watch: Watch | None = None) -> Status:
        """Lower at creep speed under a fault or an inhibit."""
        _require_time(seconds)
        self.start(codes.COMMAND_RECOVER)
        return self._commander.finish(watch, seconds, _RELEASED)

    def stop(self, *, wait: bool = True) -> None:
        """Ramp to rest, whichever source holds the move."""
        self._commander.stop()
        if wait:
            self._commander.await_rest()

    # Motion, for a caller with a loop of its own

    def start(self, command: int, argument: int = 0, option: int = 0) -> Status:
        """Give any command of the register map, and return once the board has accepted it."""
        if command in _GUARDED or (command, option) == (codes.COMMAND_HOME, codes.HOME_SURVEY):
            self._gain_access()
        return self._commander.start(command, argument, option)

    def start_move(self, position_mm: float, speed_percent: int = 100) -> Status:
        position_um = whole(position_mm, 1000, msg("a position in mm"))
        return self.start(codes.COMMAND_MOVE, position_um, _speed(speed_percent))

    def start_jog(self, direction: int, speed_percent: int = 100) -> Status:
        if direction not in (1, -1):
            raise BadInput(msg("the direction is 1 for up or -1 for down, not {0!r}", direction))
        return self.start(codes.COMMAND_JOG, direction, _speed(speed_percent))

    def heartbeat(self) -> None:
        """Keep a started move alive. Call it every 100 to 200 ms."""
        self._channel.write(registers.HEARTBEAT, bytes(2))

    def follow(self, watch: Watch | None = None, seconds: float | None = None) -> Status:
        """Keep a started move alive until it ends, or stop it after `seconds`."""
        return self._commander.follow(watch, seconds)

    # Upkeep

    def reset(self) -> Status:
        """Clear the faults whose cause is gone. CommandRefused names any that remain."""
        if faults.FAULTS[faults.RECORD_DAMAGED].name in self.status().faults:
            self._gain_access()  # it accepts that the counters are lost
        return self.start(codes.COMMAND_RESET)

    def set_clock(self, when: datetime | None = None, *, correction: bool = False) -> None:
        """A `correction` of a clock that is already set ages no service interval."""
        since = (when or datetime.now(UTC)).astimezone(UTC) - CLOCK_EPOCH
        if since < timedelta(minutes=1):
            raise BadInput(msg("the date is before 2020. Set this computer's clock."))
        self.start(
            codes.COMMAND_SET_CLOCK,
            since // timedelta(minutes=1),
            codes.CLOCK_CORRECTS if correction else 0,
        )

    def record_wear(self, wear_mm: float) -> None:
        self.start(codes.COMMAND_RECORD_WEAR, whole(wear_mm, 1000, msg("a wear in mm")))

    def set_wear_rate(self, factor: float) -> None:
        self.start(codes.COMMAND_SET_WEAR_RATE, whole(factor, 1000, msg("a wear rate")))

    def nut_changed(self) -> None:
        self.start(codes.COMMAND_NUT_CHANGED)

    def service_done(self, service: str) -> None:
        names = [entry.name for entry in codes.SERVICES]
        if service not in names:
            raise BadInput(
                msg("there is no service {0!r}. Choose from {1}.", service, msg(", ").join(names))
            )
        self.start(codes.COMMAND_SERVICE_DONE, 0, codes.SERVICES.number(service))

    def update(self) -> None:
        """Hand the board over for a firmware update. Service port only."""
        self.start(codes.COMMAND_UPDATE)

    def bus_settings(self) -> BusSettings:
        return BusSettings.read(self._channel)

    def set_bus_settings(
        self,
        address: int | None = None,
        *,
        baud: int | None = None,
        parity: str | None = None,
        stop_bits: int | None = None,
    ) -> BusSettings:
        """Change what is given, and return once it is active: on RS-485, connect anew then."""
        given: dict[str, Any] = {
            "address": address,
            "baud": baud,
            "parity": parity,
            "stop_bits": stop_bits,
        }
        changes = {name: value for name, value in given.items() if value is not None}
        self.start(codes.COMMAND_SET_LINE, *replace(self.bus_settings(), **changes).command())
        settings = self.bus_settings()
        if self._unlocked:
            self.lock()  # while the board still hears this address
        self.transport.sleep(codes.LINE_DELAY_MS / 1000 + 0.5)
        return settings

    # Access

    def unlock(self, code: int) -> None:
        self.start(codes.COMMAND_UNLOCK, _code(code))

    def lock(self) -> None:
        self._unlocked = False
        self.start(codes.COMMAND_LOCK)

    def set_code(self, code: int | None) -> None:
        """None removes the code, which leaves the service key as the only way in."""
        self.start(codes.COMMAND_SET_CODE, 0 if code is None else _code(code))
        if self.code is not None:
            self.code = code

    def _gain_access(self) -> None:
        if self.code is not None and not self.status().access:
            self.unlock(self.code)
            self._unlocked = True

    # Configuration

    def pull(self) -> bytes:
        """The active configuration, as `push` takes it; empty if there is none."""
        image = self._read_config(self.detail().raw["config_words"])
        body, check = image[: -config.CRC_BYTES], image[-config.CRC_BYTES :]
        if image and crc32(body) != int.from_bytes(check, "big"):
            raise Refused(msg("the configuration changed while it was read. Try again."))
        return image

    def parameters(self) -> tuple[int, ...]:
        """The active block, without the rest of the configuration; empty if there is none."""
        words = min(self.detail().raw["config_words"], config.AT_PARAMETERS // 2 + 2 * params.COUNT)
        head = self._read_config(words)
        if not head:
            return ()
        count = struct.unpack_from(">H", head, config.AT_PARAMETER_COUNT)[0]
        return struct.unpack_from(f">{min(count, params.COUNT)}i", head, config.AT_PARAMETERS)

    def _read_config(self, words: int) -> bytes:
        image = b""
        while (done := len(image) // 2) < words:
            image += self._channel.read_some(registers.CONFIG + done, words - done)
        return image

    def push(self, image: bytes, progress: Callable[[int], object] | None = None) -> None:
        """Stage, commit, verify, and set the clock. Until the commit, the old one is active.

        `progress` is called with the number of bytes in each piece sent.
        """
        self._activate(codes.COMMAND_COMMIT, image, progress)

    def restore(self, image: bytes, record: bytes) -> None:
        """Like `push`, with a record that link/backup.py has made: both are taken, or neither."""
        if self.record_words(0, 0) is None:
            raise Refused(
                msg("this firmware cannot restore. Run `jackguard flash`, then try again.")
            )
        self._gain_access()
        self._stage(record, None, config.MAX_BYTES // 2)
        self._activate(codes.COMMAND_RESTORE, image, None)

    def _activate(
        self, command: int, image: bytes, progress: Callable[[int], object] | None
    ) -> None:
        if len(image) % 2 or not config.AT_PARAMETERS < len(image) <= config.MAX_BYTES:
            raise BadInput(msg("{0} bytes cannot be a configuration", len(image)))
        from jackguard.host.plan import room  # slow to load
        from jackguard.host.plan.image import for_firmware

        identity = self.identity().raw
        ethernet = identity["board"] == codes.BOARD_RP2040 and self.ip_address() is not None
        if lack := room.lack_of_room(identity["board"], image, ethernet):
            raise Refused(
                msg("{0}. Nothing was sent. The board {1} has the room.", lack, room.ROOMY_BOARD)
            )
        image = for_firmware(image, identity["firmware"])
        self._gain_access()
        self._stage(image, progress)
        self.start(command)
        if self.identity().raw["config_crc"] != image[-config.CRC_BYTES :]:
            raise Refused(msg("the active configuration is not the one sent. Push it again."))
        with suppress(BadInput):  # a computer without the date leaves the board's clock unset
            self.set_clock()

    def _stage(
        self, image: bytes, progress: Callable[[int], object] | None, offset: int = 0
    ) -> None:
        at = 0
        try:
            while at < len(image):
                sent = self._channel.write_some(registers.CONFIG + offset + at // 2, image[at:])
                at += sent
                if progress:
                    progress(sent)
        except ModbusError as error:
            if error.code == registers.DEVICE_BUSY:
                raise Busy(msg("change the configuration")) from None
            if error.code == registers.ILLEGAL_FUNCTION:
                raise CommandRefused(
                    codes.COMMAND_COMMIT, codes.RESULT_LOCKED, 0, self.status()
                ) from None
            raise


def connect(
    port: str,
    unit: int = 1,
    *,
    baud: int = LineSettings.baud,
    parity: str = LineSettings.parity,
    stop_bits: int = LineSettings.stop_bits,
    timeout_s: float = LineSettings.timeout_s,
    code: int | None = None,
    patience_s: float = PATIENCE_S,
    rts: str | None = None,
) -> Client:
    """Open a port for one axis. Nothing is sent until the first call."""
    transport = open_port(port, LineSettings(baud, parity, stop_bits, timeout_s, rts))
    try:
        return Client(transport, unit, code=code, patience_s=patience_s, owns_transport=True)
    except BadInput:
        transport.close()
        raise


def _speed(percent: int) -> int:
    if not 1 <= percent <= 100:
        raise BadInput(msg("the speed is 1 to 100 % of the top speed, not {0}", percent))
    return percent


def _code(code: int) -> int:
    if not codes.CODE_LOW <= code <= codes.CODE_HIGH:
        raise BadInput(msg("an unlock code has 6 to 8 digits, and does not start with 0"))
    return code


def _require_time(seconds: float) -> None:
    if not seconds > 0:
        raise BadInput(msg("the time to run must be above 0 s, not {0}", seconds))
