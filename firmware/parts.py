"""Assembles what a configuration describes.

This is the one place that imports inside functions: an axis loads only the parts that it has.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.control.axis import Axis
from jackguard.firmware.control.sequence import Sequence
from jackguard.firmware.guards.fitted import Options
from jackguard.firmware.guards.tracking import TrackingGuard
from jackguard.firmware.interface.buttons import Buttons
from jackguard.firmware.sensors.encoder import Encoder
from jackguard.shared import codes, driveblock, ioblock, params, signals

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.hal import Board, Drive, Polled
    from jackguard.firmware.interface.commands import Commands
    from jackguard.firmware.interface.device import Device
    from jackguard.firmware.interface.operator import Operator
    from jackguard.firmware.interface.status import Status
    from jackguard.firmware.interface.tcp_server import TcpServer
    from jackguard.firmware.sensors.pins import Pins
    from jackguard.firmware.sensors.position import PositionSource
    from jackguard.firmware.storage.config_file import Config
    from jackguard.firmware.storage.days import Days
    from jackguard.firmware.storage.store import Store


def make_axis(board: Board, pins: Pins, store: Store, config: Config) -> tuple[Axis, Polled]:
    """And what is to be polled for its drive."""
    p = config.p
    axis_kind = Axis
    if p[params.FORCE_PARTS]:
        from jackguard.firmware.storage.force_tables import with_tables

        p = with_tables(config)
    if p[params.FORCE_PARTS] & params.FORCE_SEAT:
        from jackguard.firmware.control.seating import SeatedAxis

        axis_kind = SeatedAxis
    sequence_kind = Sequence
    if p[params.POSITION_KIND] == params.POSITION_NONE:
        from jackguard.firmware.control.timed import TimedAxis

        axis_kind = TimedAxis
    if p[params.CONTACTORS]:
        from jackguard.firmware.control.direct import DirectSequence

        sequence_kind = DirectSequence
    if p[params.GROUP_SIZE]:
        from jackguard.firmware.group.follower import Follower
        from jackguard.firmware.group.member import Member

        axis_kind = Member
        sequence_kind = Follower
    if p[params.GROUP_SIZE] and p[params.GROUP_NUMBER] == 1:
        from jackguard.firmware.group.leader import Leader

        axis_kind = Leader
    block = config.drive
    line: Polled
    if block[driveblock.FORMAT] == driveblock.WITH_IO and len(block) > ioblock.JOBS:
        from jackguard.firmware.drives.modules import Modules

        line = pins.io = modules = Modules(board, block, p[params.INPUTS_INVERTED])
        if block[driveblock.KIND] != driveblock.KIND_MODBUS:
            modules.drive = _drive(board, block, p, pins)
        drive = modules.drive
    else:
        line = drive = _drive(board, block, p, pins)
    pins.wire(p[params.INPUTS_USED], p[params.INPUTS_INVERTED])
    options = _options(p, drive)
    if board.kind != codes.BOARD_ESP32:  # it has no room
        _add_force(p, options)
    if line is not drive:
        from jackguard.firmware.guards.modules import ModuleGuard

        options.modules = ModuleGuard
    position = _position(board, pins, store, p)
    axis = axis_kind(board, pins, store, p, drive, position, sequence_kind, options)
    position.run = axis.sequence
    return axis, line


def make_panel(axis: Axis, commands: Commands, status: Status) -> Buttons | Operator:
    kind = Buttons
    if axis.p[params.STATUS_OUTPUTS]:
        from jackguard.firmware.interface.selector import Selector

        kind = Selector
    if axis.board.kind == codes.BOARD_ESP32:
        return kind(axis, commands)  # it has no room for more
    from jackguard.firmware.interface.operator import Operator

    return Operator(axis, commands, status, kind(axis, commands))


def open_network(device: Device, commands: Commands, status: Status) -> TcpServer | None:
    port = device.board.ethernet
    if port is None:
        return None
    from jackguard.firmware.interface.tcp_server import TcpServer

    return TcpServer(device, commands, status, port)


def open_days(board: Board, store: Store, image: array[int]) -> Days | None:
    """The daily history and the friction warning. A classic ESP32 has no room for them."""
    if board.kind == codes.BOARD_ESP32:
        return None
    from jackguard.firmware.storage.days import Days

    return Days(board.files, store, image)


def open_drive(board: Board, block: array[int]) -> Drive:
    """The block must fit the board."""
    if block[driveblock.KIND] == driveblock.KIND_TERMINAL:
        from jackguard.firmware.drives.terminal import TerminalDrive

        return TerminalDrive(board, block)
    if block[driveblock.KIND] == driveblock.KIND_CONTACTOR:
        from jackguard.firmware.drives.contactor import ContactorDrive

        return ContactorDrive(board, block)
    from jackguard.firmware.drives.engine import ModbusDrive

    assert board.drive is not None
    return ModbusDrive(board.drive, block)


def _drive(board: Board, block: array[int], p: array[int], pins: Pins) -> Drive:
    if not (p[params.FORCE_PARTS] & params.FORCE_POWER and p[params.CONTACTORS]):
        return open_drive(board, block)
    from jackguard.firmware.drives.metered import MeteredDrive

    return MeteredDrive(board, block, p, pins)


def _add_force(p: array[int], options: Options) -> None:
    if p[params.FORCE_PARTS]:
        from jackguard.firmware.guards.force import ForceGuard
        from jackguard.firmware.sensors.curve import CurvedLoad

        options.load = CurvedLoad
        options.load_guard = ForceGuard
    elif p[params.RATED_SLIP_UM_S] or p[params.LOAD_SOURCE] == params.LOAD_CELL:
        from jackguard.firmware.guards.obstacle import ObstacleGuard

        options.load_guard = ObstacleGuard
    if p[params.FORCE_PARTS] & params.FORCE_SEAT:
        from jackguard.firmware.guards.seat import SeatGuard

        options.load_guard = SeatGuard


def _position(board: Board, pins: Pins, store: Store, p: array[int]) -> PositionSource:
    kind = p[params.POSITION_KIND]
    if kind == params.POSITION_PULSE:
        from jackguard.firmware.sensors.pulse import PulseCounter

        return PulseCounter(board, p, store.words)
    if kind == params.POSITION_ANALOGUE:
        from jackguard.firmware.sensors.drawwire import DrawWire

        return DrawWire(board, p, store, pins)
    if kind == params.POSITION_NONE:
        from jackguard.firmware.sensors.estimate import Estimate

        return Estimate(board, p, store.words, pins)
    return Encoder(board, p, store.words)


def _options(p: array[int], drive: Drive) -> Options:
    options = Options()
    kind = p[params.POSITION_KIND]
    if kind != params.POSITION_NONE:
        options.tracking = TrackingGuard
    if p[params.INPUTS_USED] & signals.IN_CONTACTOR:
        from jackguard.firmware.guards.contactor import ContactorGuard

        options.contactors = ContactorGuard
    if kind == params.POSITION_ANALOGUE:
        from jackguard.firmware.guards.wire import WireGuard

        options.wire = WireGuard
    if p[params.ROTATION_UM]:
        from jackguard.firmware.guards.coupling import CouplingGuard

        options.coupling = CouplingGuard
    elif p[params.LOOSE_PERMILLE]:
        from jackguard.firmware.guards.idling import IdlingGuard

        options.coupling = IdlingGuard
    if p[params.SENSOR_RAW]:
        from jackguard.firmware.sensors.thermometer import Thermometer

        options.thermometer = Thermometer
    if p[params.GAP_SENSORS]:
        from jackguard.firmware.sensors.gap import GapSensor

        options.gap = GapSensor
    if drive.torque_permille < 0 <= drive.current_ca:
        from jackguard.firmware.sensors.slip import Slip

        options.slip = Slip
    return options
