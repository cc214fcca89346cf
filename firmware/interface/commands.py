"""Carries out a command, after checking who may give it and when."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.control import modes
from jackguard.firmware.storage import restore
from jackguard.shared import codes, faults, params, record, wear

if TYPE_CHECKING:
    from jackguard.firmware.control.axis import Axis
    from jackguard.firmware.interface.device import Device

_KNOWN = (2 << codes.COMMAND_COUNT) - 2
_NEED_ACCESS = (
    1 << codes.COMMAND_RECOVER
    | 1 << codes.COMMAND_COAST_TEST
    | 1 << codes.COMMAND_COMMIT
    | 1 << codes.COMMAND_RESTORE
    | 1 << codes.COMMAND_SET_CODE
    | 1 << codes.COMMAND_SET_LINE
    | 1 << codes.COMMAND_RECORD_WEAR
    | 1 << codes.COMMAND_SET_WEAR_RATE
    | 1 << codes.COMMAND_NUT_CHANGED
    | 1 << codes.COMMAND_SERVICE_DONE
    | 1 << codes.COMMAND_SET_POSITION
    | 1 << codes.COMMAND_NUDGE_MEMBER
)
_IN_A_MOVE = 1 << codes.COMMAND_STOP | 1 << codes.COMMAND_SET_CLOCK | 1 << codes.COMMAND_LOCK
_WHEN_FROZEN = _IN_A_MOVE | 1 << codes.COMMAND_UPDATE
# These end only with their cause.
_NO_RESET = (faults.NUT_WORN, faults.PARAMETERS_DAMAGED, faults.FORMAT_NEWER)
# If one of these changes, the stored position no longer means the same place.
_GEOMETRY = (
    params.LOWER_SWITCH_UM,
    params.HOME_UM,
    params.SCALE_UM,
    params.SCALE_COUNTS,
    params.ENCODER_SIGN,
    params.DRIVE_SIGN,
)
_LATEST_MIN = 100_000_000  # in the year 2210


class Commands:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._store = device.store
        self._access = device.access
        self.value = 0  # goes with the last result

    def run(self, source: int, command: int, argument: int, option: int) -> int:
        """Returns a codes.RESULT_*."""
        device = self._device
        self.value = 0
        bit = 1 << command if command <= codes.COMMAND_COUNT else 0
        if not bit & _KNOWN:
            return codes.RESULT_BAD_ARGUMENT
        if self._store.frozen and not bit & _WHEN_FROZEN:
            return codes.RESULT_FORMAT_NEWER
        surveys = command == codes.COMMAND_HOME and option == codes.HOME_SURVEY
        if (bit & _NEED_ACCESS or surveys) and not self._access.granted(source):
            self._store.journal.note_routine(codes.EVENT_DENIED, source, command)
            return codes.RESULT_LOCKED
        if device.in_motion() and not bit & _IN_A_MOVE:
            return codes.RESULT_BUSY

        if command == codes.COMMAND_STOP:
            device.stop()
        elif command == codes.COMMAND_RESET:
            return self.reset(source, self._access.granted(source))
        elif command == codes.COMMAND_COMMIT or command == codes.COMMAND_RESTORE:
            return self._commit(source, command == codes.COMMAND_RESTORE)
        elif command == codes.COMMAND_SET_CLOCK:
            return self._set_clock(source, argument, option == codes.CLOCK_CORRECTS)
        elif command == codes.COMMAND_UNLOCK:
            result = self._access.unlock(source, argument)
            self.value = (self._access.pause_ms + 999) // 1000
            return result
        elif command == codes.COMMAND_LOCK:
            self._access.lock(source)
        elif command == codes.COMMAND_SET_CODE:
            return self._access.set_code(source, argument)
        elif command == codes.COMMAND_SET_LINE:
            return device.set_line(source, argument, option)
        elif command == codes.COMMAND_UPDATE:
            if source != codes.SOURCE_SERVICE:
                return codes.RESULT_WRONG_PORT
            device.hand_over()
        elif device.axis is None:
            return codes.RESULT_UNCOMMISSIONED
        elif command == codes.COMMAND_NUDGE_MEMBER:
            return device.axis.nudge_member(source, option, argument)
        elif command == codes.COMMAND_READ_DRIVE:
            return _read_drive(device.axis, argument, option >> 8, option & 0xFF)
        elif command <= codes.COMMAND_COAST_TEST:
            device.axis.move.wait_ms = 0
            if command == codes.COMMAND_HOME and option <= codes.HOME_UPPER:
                result = device.axis.home(source, option, self._access.granted(source))
            else:
                result = _start(device.axis, source, command, argument, option)
            self.value = device.axis.move.wait_s()
            return result
        else:
            return _maintain(device.axis, source, command, argument, option)
        return codes.RESULT_ACCEPTED

    def reset(self, source: int, granted: bool) -> int:
        latch = self._store.latch
        if not latch.count:
            return codes.RESULT_ACCEPTED
        self._store.journal.note_routine(codes.EVENT_RESET, source)
        axis = self._device.axis
        if axis is not None:
            axis.reset_drive()
        for fault in range(faults.COUNT):
            if fault not in _NO_RESET and (granted or fault != faults.RECORD_DAMAGED):
                latch.clear(fault)
        if axis is not None:
            axis.recheck()
        return self.reset_result()

    def reset_result(self) -> int:
        latch = self._store.latch
        if latch.count == 1 and latch.has(faults.NUT_WORN):
            return codes.RESULT_WORN
        return codes.RESULT_TRIPPED if latch.count else codes.RESULT_ACCEPTED

    def _set_clock(self, source: int, now_min: int, corrects: bool) -> int:
        if not 0 < now_min < _LATEST_MIN:
            return codes.RESULT_BAD_ARGUMENT
        before_min = self._store.clock.known_min()
        self._store.set_clock(now_min, corrects)
        if self._device.axis is not None:
            self._device.axis.take_rest()
        if abs(now_min - before_min) > 2 and self._store.journal.note_routine(
            codes.EVENT_CLOCK_SET, source, before_min
        ):
            self._store.want()
        return codes.RESULT_ACCEPTED

    def _commit(self, source: int, restores: bool) -> int:
        device = self._device
        store = self._store
        new = store.config.decode_staged()
        self.value = new.bad_parameter
        if new.result != codes.RESULT_ACCEPTED:
            return new.result
        block = store.config.staged_record
        if restores:
            refusal = restore.check(block)
            if refusal:
                return refusal
        old = store.config.active
        homed = store.state.homed()
        if old is None or any(old.p[number] != new.p[number] for number in _GEOMETRY):
            store.state.set_homed(False)
        # First the record: a power cut must not leave new geometry with the old position.
        store.committing = True
        try:
            stored = device.save()
            if stored:
                if restores:
                    restore.announce(device.board.files, block, store.state, new.crc)
                store.config.store(new)
        except OSError:
            stored = False
        store.committing = False
        store.want()
        if not stored:
            store.state.set_homed(homed)
            return codes.RESULT_FLASH_FAILED
        store.committed(source, new.crc)
        if restores:
            store.finish_restore(source, new.crc)
        device.build()
        return codes.RESULT_ACCEPTED


def _start(axis: Axis, source: int, command: int, argument: int, option: int) -> int:
    if command == codes.COMMAND_MOVE and option <= 100:
        return modes.move(axis, source, argument, option)
    if command == codes.COMMAND_JOG and (argument == 1 or argument == -1) and option <= 100:
        return modes.jog(axis, source, argument, option)
    if command == codes.COMMAND_RECOVER:
        return modes.recover(axis, source)
    if (
        command == codes.COMMAND_NUDGE
        and argument
        and -codes.NUDGE_MAX_UM <= argument <= codes.NUDGE_MAX_UM
    ):
        return modes.nudge(axis, source, argument)
    if command == codes.COMMAND_COAST_TEST and option <= 100:
        return modes.coast_test(axis, source, argument, option)
    return codes.RESULT_BAD_ARGUMENT


def _read_drive(axis: Axis, address: int, function: int, count: int) -> int:
    if axis.drive.link is None:
        return codes.RESULT_BAD_DRIVE
    most = 2 if function > 2 else 16
    if not (0 < function <= 4 and 0 < count <= most and 0 <= address <= 0x10000 - count):
        return codes.RESULT_BAD_ARGUMENT
    taken = axis.drive.probe(function, address, count)
    return codes.RESULT_ACCEPTED if taken else codes.RESULT_BUSY


def _maintain(axis: Axis, source: int, command: int, argument: int, option: int) -> int:
    if command == codes.COMMAND_RECORD_WEAR:
        # A ball screw's life is used up by fatigue, which no backlash shows.
        if axis.p[params.BALL_SCREW] or not 0 <= argument <= 50_000:
            return codes.RESULT_BAD_ARGUMENT
        axis.journal.note(codes.EVENT_WEAR_RECORDED, source, argument)
        before_um = axis.words[record.WEAR_NM] // 1000
        axis.guards.wear.record_measurement(argument)
        if axis.words[record.WEAR_NM] // 1000 < before_um - wear.MEASURING_ERROR_UM:
            axis.journal.note(codes.EVENT_WEAR_LOWERED, source, before_um)
        axis.service.restart(codes.SERVICE_BACKLASH, False)
    elif command == codes.COMMAND_SET_WEAR_RATE and wear.RATE_LOW <= argument <= wear.RATE_HIGH:
        axis.guards.wear.set_rate(argument)
        axis.journal.note(codes.EVENT_WEAR_RATE_SET, source, argument)
    elif command == codes.COMMAND_NUT_CHANGED:
        axis.journal.note(codes.EVENT_NUT_CHANGED, source, axis.words[record.WORK_M])
        axis.guards.wear.nut_changed()
        axis.service.restart(codes.SERVICE_BACKLASH, True)
        axis.lose_reference()  # the new nut sits elsewhere on the screw
    elif command == codes.COMMAND_SET_POSITION and 0 <= argument <= axis.p[params.STROKE_UM]:
        if not axis.homing.take_position(argument):
            return codes.RESULT_ON_SWITCH
        axis.journal.note(codes.EVENT_POSITION_SET, source, argument)
    elif command == codes.COMMAND_SERVICE_DONE and option < codes.SERVICE_SWITCH_CHECK:
        axis.service.serviced(option)
    else:
        return codes.RESULT_BAD_ARGUMENT
    axis.act()
    axis.store.want()
    return codes.RESULT_ACCEPTED
