"""The status, detail and identity registers, kept ready so that a reply is only a copy."""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.guards import duty, progress
from jackguard.firmware.guards.move import Move
from jackguard.shared import (
    codes,
    config,
    eventlog,
    faults,
    fixed,
    params,
    record,
    registers,
    sensors,
    signals,
    travel,
)

if TYPE_CHECKING:
    from jackguard.firmware.control.axis import Axis
    from jackguard.firmware.interface.device import Device

_WAIT_EVERY_MS = 1000
_SHORTEST_MS = 1500  # about the least on-time of any move
_INHIBITS = 1 << faults.WARN_OVERHEATED | 1 << faults.WARN_TOO_COLD


def _tenths(temperature_uc: int) -> int:
    return (temperature_uc + 50_000) // 100_000 & 0xFFFF


def _known(value: int) -> int:
    return registers.NO_VALUE if value < 0 else min(value, 0x7FFF)


class Status:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._store = device.store
        self._words = device.store.words
        self.trial = Move()  # to ask the guards about: here at rest, by a control word in a move
        self._waited_ms = 0
        self._spent = False  # the duty or the starts leave room for no move
        self.inhibited_ms = 0  # until a move fits that a control word asked for
        self.target_um = -0x20000000
        self.image = array("H", bytes(2 * registers.MIRRORED))
        self.image[registers.BUS_ADDRESS] = device.board.unit

    def _put32(self, register: int, value: int) -> None:
        self.image[register] = value >> 16 & 0xFFFF
        self.image[register + 1] = value & 0xFFFF

    def _put_bytes(self, register: int, data: bytes | bytearray, at: int, size: int) -> None:
        for n in range(size // 2):
            self.image[register + n] = pack.get16(data, at + 2 * n)

    def identify(self) -> None:
        """What changes only with the configuration."""
        image = self.image
        board = self._device.board
        image[registers.MAGIC] = registers.MAGIC_JG
        image[registers.MAP] = registers.MAP_VERSION
        image[registers.FIRMWARE] = registers.FIRMWARE_VERSION
        image[registers.BOARD] = board.kind
        image[registers.FITTED_INPUTS] = board.fitted_inputs & 0xFFFF
        self._put_bytes(registers.SERIAL, board.serial + bytes(8), 0, 8)
        for register in (
            registers.HOUSING_DC,
            registers.NUT_DC,
            registers.GEAR_DC,
            registers.SENSOR_DC,
            registers.TORQUE_PERMILLE,
            registers.DRIVE_CURRENT_CA,
            registers.WEAR_1_UM,
            registers.WEAR_2_UM,
            registers.WEAR_3_UM,
            registers.WEAR_4_UM,
        ):
            image[register] = registers.NO_VALUE
        active = self._store.config.active
        if active is not None:
            size = len(active.image)
            image[registers.CONFIG_WORDS] = size // 2
            self._put_bytes(registers.CONFIG_CRC, active.image, size - config.CRC_BYTES, 4)
            self._put_bytes(registers.NAME, active.image, config.AT_NAME, config.NAME_BYTES)
            self._put32(registers.SOFT_LOW_UM, active.p[params.SOFT_LOW_UM])
            self._put32(registers.SOFT_HIGH_UM, active.p[params.SOFT_HIGH_UM])
            self._put32(registers.STROKE_UM, active.p[params.STROKE_UM])

    def position(self) -> None:
        self._put32(registers.POSITION_UM, self._words[record.POSITION_UM])

    def aim(self, target_um: int) -> None:
        """The reply to the very request that brings a new target must not say "in position"."""
        self.target_um = target_um
        self.image[registers.FLAG_BITS] &= ~(1 << registers.FLAG_IN_POSITION)

    def refresh(self) -> None:
        """All of the status block, when a host must not see one part ahead of another."""
        self.tend_state(0)
        self.tend_figures(0)

    def tend_state(self, elapsed_ms: int) -> None:
        image = self.image
        words = self._words
        device = self._device
        axis = device.axis
        image[registers.STATE] = device.state()
        image[registers.FAULTS_0] = words[record.FAULTS_0] & 0xFFFF
        image[registers.FAULTS_1] = words[record.FAULTS_1] & 0xFFFF
        image[registers.FAULTS_2] = words[record.FAULTS_2] & 0xFFFF
        image[registers.WARNINGS_0] = self._store.latch.warnings & 0xFFFF
        image[registers.WARNINGS_1] = self._store.latch.warnings >> 16
        image[registers.INPUTS] = device.pins.active & 0xFFFF
        self._put32(registers.STARTS, words[record.STARTS])
        self._put32(registers.LAST_EVENT, self._store.events.last)
        self.position()
        flags = self._store.clock.known << registers.FLAG_CLOCK_KNOWN
        flags |= (words[record.CODE] != 0) << registers.FLAG_CODE_SET
        if self._store.latch.count:
            flags |= 1 << registers.FLAG_FAULT
        if axis is not None:
            flags |= self._readiness(axis, elapsed_ms)
            image[registers.OUTCOME] = axis.sequence.outcome
            image[registers.HOLDER] = axis.holder
            self._put32(registers.SPEED_UM_S, axis.observer.speed_um_s * axis.move.direction)
            flags |= (
                axis.homed() << registers.FLAG_HOMED
                | (axis.sequence.phase != progress.IDLE) << registers.FLAG_IN_MOTION
                | (axis.guards.heat.sensor_mc != sensors.BROKEN)
                << registers.FLAG_TEMPERATURE_MEASURED
                | (words[record.FLAGS] & record.WEAR_MEASURED != 0) << registers.FLAG_WEAR_MEASURED
                | (words[record.FLAGS] & record.SEATED * abs(axis.p[params.SEAT_WAY]) != 0)
                << registers.FLAG_SEATED
                | axis.load.measured << registers.FLAG_LOAD_MEASURED
                | (axis.p[params.POSITION_KIND] == params.POSITION_NONE)
                << registers.FLAG_POSITION_ESTIMATED
                | axis.p[params.BALL_SCREW] << registers.FLAG_BALL_SCREW
                | axis.sequence.steady() << registers.FLAG_STEADY
            )
            image[registers.TORQUE_PERMILLE] = _known(axis.load.torque_permille)
        image[registers.FLAG_BITS] = flags

    def _readiness(self, axis: Axis, elapsed_ms: int) -> int:
        flags = 0
        latch = axis.latch
        homed = axis.homed()
        if axis.sequence.phase != progress.IDLE:
            self.inhibited_ms = 0
            self._spent = False
        elif homed:
            position_um = self._words[record.POSITION_UM]
            tolerance_um = axis.p[params.TOLERANCE_UM]
            if position_um - tolerance_um <= self.target_um <= position_um + tolerance_um:
                flags = 1 << registers.FLAG_IN_POSITION
        if self.inhibited_ms > 0:
            self.inhibited_ms -= elapsed_ms
        elif not (
            self._spent
            or axis.held
            or axis.pins.active & (signals.IN_STOP | signals.IN_ESTOP | signals.IN_SUPPLY)
            or latch.warnings & _INHIBITS
        ):
            return (
                flags | (homed and axis.drive.answered and not latch.count) << registers.FLAG_READY
            )
        return flags | 1 << registers.FLAG_INHIBITED

    def tend_figures(self, elapsed_ms: int) -> None:
        axis = self._device.axis
        if axis is None:
            return
        image = self.image
        words = self._words
        p = axis.p
        window_ms = p[params.WINDOW_MS]
        image[registers.DUTY_USED] = fixed.ratio(axis.guards.duty.jack.used_ms(), window_ms, 10_000)
        image[registers.DUTY_LIMIT] = fixed.ratio(axis.guards.duty.budget_ms(), window_ms, 10_000)
        image[registers.HOUSING_DC] = _tenths(words[record.HOUSING_UC])
        if p[params.NUT + params.NODE_TAU_DS]:
            image[registers.NUT_DC] = _tenths(words[record.NUT_UC])
        wear_um = 0 if p[params.BALL_SCREW] else words[record.WEAR_NM] // 1000
        image[registers.WEAR_UM] = min(wear_um, 0xFFFF)
        image[registers.LIFE_USED_PERMILLE] = min(axis.guards.wear.model.used_permille(), 0xFFFF)
        load_n = fixed.scale(p[params.RATED_N], axis.load.share)
        image[registers.LOAD_DAN] = min((load_n + 5) // 10, 0xFFFF)
        self._waited_ms += elapsed_ms
        if axis.sequence.phase == progress.IDLE and not 0 < self._waited_ms < _WAIT_EVERY_MS:
            self._waited_ms = 0
            image[registers.STROKE_WAIT_S] = self._stroke_wait_s(axis)
            stroke = self.trial
            if stroke.result != codes.RESULT_ACCEPTED:
                stroke.ask(codes.STATE_MOVING, 1, 0, p[params.TOP_UM_S])
                stroke.needed_ms = _SHORTEST_MS
                axis.guards.duty.defer(stroke)
            self._spent = stroke.result != codes.RESULT_ACCEPTED

    def _stroke_wait_s(self, axis: Axis) -> int:
        p = axis.p
        stroke = self.trial
        distance_um = p[params.SOFT_HIGH_UM] - p[params.SOFT_LOW_UM]
        stroke.ask(codes.STATE_MOVING, 1, distance_um, p[params.TOP_UM_S])
        stroke.needed_ms = travel.move_ms(p, distance_um, stroke.speed_um_s)
        axis.guards.duty.defer(stroke)
        axis.guards.heat.admit(stroke)
        stroke.direction = -1
        axis.guards.heat.admit(stroke)
        return 0xFFFF if stroke.result == codes.RESULT_NEVER_FITS else min(stroke.wait_s(), 0xFFFE)

    def detail(self) -> None:
        """Few clients read the detail block, so it is filled when one does."""
        image = self.image
        device = self._device
        image[registers.CONTACTS] = device.pins.contacts & 0xFFFF
        image[registers.INPUTS_HIGH] = device.pins.active >> 16
        image[registers.CONTACTS_HIGH] = device.pins.contacts >> 16
        self._put32(registers.POSITION_DOUBT_UM, self._words[record.DOUBT_UM])
        image[registers.OUTPUTS] = device.pins.outputs
        self._put32(registers.ENCODER_COUNT, device.board.encoder())
        self._put32(registers.UPTIME_S, self._store.clock.uptime_s)
        self._put32(registers.FIRST_EVENT, max(self._store.events.last - eventlog.CAPACITY, 0) + 1)
        axis = device.axis
        if axis is None:
            return
        drive = axis.drive
        image[registers.COMMAND_CHZ] = axis.sequence.frequency_chz()
        image[registers.DRIVE_CHZ] = min(drive.frequency_chz, 0xFFFF)
        image[registers.DRIVE_CURRENT_CA] = _known(drive.current_ca)
        image[registers.DRIVE_CODE] = drive.fault
        image[registers.DRIVE_MISSES] = min(drive.misses, 0xFFFF)
        link = drive.link
        if link:
            for at in range(len(link.registers)):
                image[registers.DRIVE_REPLIES + at] = link.registers[at]
            image[registers.DRIVE_LATE_MS] = link.late_ms
            self._put32(registers.DRIVE_REFUSAL, link.last_refusal)
        if axis.p[params.GEAR + params.NODE_TAU_DS]:
            image[registers.GEAR_DC] = _tenths(self._words[record.GEAR_UC])
        sensor_mc = axis.guards.heat.sensor_mc
        fitted = sensor_mc != sensors.BROKEN
        image[registers.SENSOR_DC] = _tenths(sensor_mc * 1000) if fitted else registers.NO_VALUE
        image[registers.STARTS_IN_HOUR] = axis.guards.duty.starts.used_ms()
        image[registers.GEAR_DUTY_USED] = axis.guards.duty.gear.used_ms() // (
            duty.HOUR_MS // 10_000
        )
        for sensor in range(len(axis.guards.wear.readings_um)):
            wear_um = max(-0x7FFF, min(axis.guards.wear.readings_um[sensor], 0x7FFF))
            image[registers.WEAR_1_UM + sensor] = wear_um & 0xFFFF
        self._put32(registers.OVERRUN_UM, axis.sequence.overrun_um)
        self._put32(registers.UPPER_FOUND_UM, axis.homing.upper_found_um)
