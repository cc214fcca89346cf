"""One host port: the registers that it serves, its tickets, and its heartbeat."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.interface.control_word import ControlWord
from jackguard.firmware.interface.target import Target
from jackguard.firmware.storage import clock
from jackguard.shared import codes, config, eventlog, record, registers

if TYPE_CHECKING:
    from jackguard.firmware.hal import Clock
    from jackguard.firmware.interface.commands import Commands
    from jackguard.firmware.interface.device import Device
    from jackguard.firmware.interface.status import Status

IDLE = 0
QUEUED = 1  # a command waits for the next control tick
DONE = 2  # its result waits for the flash

_EVENT_REGISTERS = eventlog.SIZE // 2
_EVENTS_END = registers.EVENTS + eventlog.CAPACITY * _EVENT_REGISTERS
_STAGED_END = registers.CONFIG + (config.MAX_BYTES + record.RESTORE_BYTES) // 2
_CODE = registers.RECORD + 2 * record.CODE
_CONTROL_BYTES = 2 * registers.CONTROL_END
# A ticket is the boot's number in 5 bits, the port in 1, and a count that skips 0 in 10.
# Over TCP the session takes 2 bits, and the count 9.
_COUNT_MASK = 0x3FF
_COUNT_STRIDE = 632  # when the boot's bits come round, the count starts far from where it did
_COUNTERS_END = registers.COUNTERS + 2 * record.PUBLIC
_STOP = 1 << registers.BIT_STOP
_GO = 1 << registers.BIT_GO
_STARTS = (2 << registers.BIT_HOME) - 1  # the jogs, go and home


class Session:
    def __init__(
        self, device: Device, commands: Commands, status: Status, line: Clock, source: int
    ) -> None:
        self._device = device
        self._store = device.store
        self._commands = commands
        self._status = status
        self._line = line
        self.source = source
        self.control = bytearray(2 * registers.CYCLIC_END)
        self._taken = bytearray(_CONTROL_BYTES)  # the control registers of the last command
        boots = self._store.words[record.BOOTS]
        tcp = source >= codes.SOURCE_TCP_1
        self._mask = _COUNT_MASK >> tcp
        self._shift = 20 if tcp else 10 * (source & 1)  # of its barred count; TCP has one for all
        self._ticket = (boots & 31) << 11 | source << 10 - tcp & 0x7FF
        self._offer((boots >> 5) % self._mask * _COUNT_STRIDE)
        self._refused = False  # a wrong ticket has come since boot
        self._holds = False  # the last command started a move
        self._answered = self._result = self._value = 0
        self._coming_result = self._coming_value = 0
        self._beat_us = line.ticks_us()
        self._overtaken = False
        self.stage = IDLE
        self._word = ControlWord(self, device, commands, status)
        self._written_us = -1  # when the control word's registers were last written
        self._low = 0  # its bits that were low then
        self.rose = 0  # those that have risen, and the stop bit after any stop
        self._target = Target(self.control)
        self.target_um = 0
        self.by_word = False  # it started this port's last move

    def read(self, function: int, address: int, count: int, out: bytearray, at: int) -> int:
        end = address + count
        if function == 3:
            if end > registers.MIRROR + registers.MIRRORED:
                return self._read_staged(address, count, out, at)
            while address < registers.MIRROR:
                # Anyone may read, and the argument may be the unlock code.
                shown = (
                    address < registers.ARGUMENT
                    or registers.OPTION <= address < registers.CYCLIC_END
                )
                pack.put16(out, at, pack.get16(self.control, 2 * address) if shown else 0)
                address += 1
                at += 2
                if address == end:
                    return 0
            count = end - address
            address -= registers.MIRROR
            end -= registers.MIRROR
        if end <= registers.MIRRORED:
            image = self._status.image
            image[registers.ACCESS] = 1 if self._device.access.granted(self.source) else 0
            image[registers.NEXT_TICKET] = self._ticket
            image[registers.ANSWERED_TICKET] = self._answered
            image[registers.RESULT] = self._result
            image[registers.RESULT_VALUE] = self._value
            if end <= registers.STATUS_END:
                pack.put_registers(out, at, image, address, count)
                return 0
            if address < registers.DETAIL_END or end > _COUNTERS_END:
                self._status.detail()
            pack.put_registers(out, at, image, address, count)
            first = max(address, registers.COUNTERS)
            count = min(end, _COUNTERS_END) - first
            if count > 0:
                at += 2 * (first - address)
                pack.put_halves(out, at, self._store.words, first - registers.COUNTERS, count)
            return 0
        if address >= registers.EVENTS and end <= _EVENTS_END:
            return self._read_events(address - registers.EVENTS, count, out, at)
        if address >= registers.TRACES:
            moving = self._device.in_motion()
            days = self._device.days
            if days is not None and address >= registers.TODAY:
                return days.read(address, count, out, at, moving)
            return self._store.recorder.read(address - registers.TRACES, count, out, at, moving)
        if address >= registers.RECORD and end <= registers.RECORD + 2 * record.WORDS:
            pack.put_halves(out, at, self._store.words, address - registers.RECORD, count)
            for register in range(max(address, _CODE), min(end, _CODE + 2)):
                pack.put16(out, at + 2 * (register - address), 0)
            return 0
        active = self._store.config.active
        first = 2 * (address - registers.CONFIG)
        if active is None or first < 0 or first + 2 * count > len(active.image):
            return registers.ILLEGAL_ADDRESS
        pack.copy(out, at, active.image, first, 2 * count)
        return 0

    def _read_staged(self, address: int, count: int, out: bytearray, at: int) -> int:
        if address < registers.CONFIG or address + count > _STAGED_END:
            return registers.ILLEGAL_ADDRESS
        for n in range(2 * count):
            out[at + n] = self._store.config.staged_byte(2 * (address - registers.CONFIG) + n)
        return 0

    def _read_events(self, offset: int, count: int, out: bytearray, at: int) -> int:
        if offset % _EVENT_REGISTERS or count % _EVENT_REGISTERS:
            return registers.ILLEGAL_ADDRESS
        if self._device.in_motion():
            return registers.DEVICE_BUSY
        for n in range(count // _EVENT_REGISTERS):
            event = self._store.events.read(offset // _EVENT_REGISTERS + n)
            pack.copy(out, at + n * eventlog.SIZE, event, 0, eventlog.SIZE)
        return 0

    def write(self, address: int, count: int, data: bytearray, at: int, broadcast: bool) -> int:
        end = address + count
        if broadcast:
            if address == registers.STOP and end <= registers.CYCLIC_END:
                self._device.stop()
            return 0
        if end > registers.CYCLIC_END:
            return self._stage(address, count, data, at)
        if address >= registers.CONTROL_END and end <= registers.CONTROL_WORD:
            return registers.ILLEGAL_ADDRESS
        control = self.control
        life = pack.get16(control, 2 * registers.LIFE)
        pack.copy(control, 2 * address, data, at, 2 * count)
        if end > registers.CONTROL_WORD:
            self._take_word(address, end)
            if self.by_word and life != pack.get16(control, 2 * registers.LIFE):
                self.beat()
        exception = 0
        beats = address <= registers.HEARTBEAT < end
        stops = address == registers.STOP
        if address < registers.CONTROL_END <= end:
            command = pack.get16(control, 2 * registers.COMMAND)
            exception = self._take_command(command)
            # A heartbeat that comes with another wish does not hold the move.
            beats = not exception and (
                beats if command > codes.COMMAND_COAST_TEST else self._holds and self._repeats()
            )
            if command >= codes.COMMAND_UNLOCK:
                pack.put32(control, 2 * registers.ARGUMENT, 0)  # nor may anyone reuse it
            if stops and not (self._holds and self._moves()):
                stops = False  # an I/O scanner's zeros are idle
                for register in range(registers.CONTROL_END):
                    stops = stops or pack.get16(control, 2 * register) != 0
        if stops:
            self._device.stop()
        elif beats and not self.by_word:
            self.beat()
        return exception

    def _moves(self) -> bool:
        axis = self._device.axis
        return axis is not None and axis.holder == self.source and not self.by_word

    def _take_word(self, address: int, end: int) -> None:
        control = self.control
        self._written_us = self._line.ticks_us()
        self._device.cyclic = True
        if address <= registers.CONTROL_WORD:
            word = pack.get16(control, 2 * registers.CONTROL_WORD)
            self.rose |= word & self._low
            self._low = ~word
            if word & _STOP:
                if self.rose & _STARTS:
                    self.report(codes.RESULT_STOP_HELD, 0)
                self._device.stop()
        target = self._target
        target.note(address, end, self._written_us)
        if end <= registers.TARGET_UM and self.rose & _GO:
            target.take()  # the other half has stayed as it was
        self._aim()

    def _aim(self) -> None:
        if self._target.um != self.target_um:
            self.target_um = self._target.um
            self._status.aim(self.target_um)

    def follow_word(self) -> None:
        """Each control tick, once any port has had a control word."""
        if self._written_us < 0:
            self.rose = 0
            return
        waiting = 0
        if self._target.half_written():
            if self._target.waited(self._line.ticks_us()):
                self._aim()
            else:
                waiting = self.rose & _GO
        self.rose ^= waiting
        self._word.step()
        self.rose |= waiting

    def _stage(self, address: int, count: int, data: bytearray, at: int) -> int:
        if address < registers.CONFIG or address + count > _STAGED_END:
            return registers.ILLEGAL_ADDRESS
        if not self._device.access.granted(self.source):
            self._store.journal.note_routine(codes.EVENT_DENIED, self.source, codes.COMMAND_COMMIT)
            return registers.ILLEGAL_FUNCTION
        if self._device.in_motion():
            return registers.DEVICE_BUSY
        self._store.config.stage(2 * (address - registers.CONFIG), data, at, 2 * count)
        return 0

    def _take_command(self, command: int) -> int:
        control = self.control
        ticket = pack.get16(control, 2 * registers.TICKET)
        if command == codes.COMMAND_STOP:
            self._device.stop()
        if ticket == self._ticket and self.stage == IDLE:
            if not pack.fits31(control, 2 * registers.ARGUMENT):
                return registers.ILLEGAL_VALUE
            pack.copy(self._taken, 0, control, 0, _CONTROL_BYTES)
            self._overtaken = self._holds = False
            self.stage = QUEUED
            if not self._refused:
                self._bar(ticket)
        elif command and command != codes.COMMAND_STOP and not (ticket and self._repeats()):
            if ticket:
                if self._bar(ticket) and not self._refused:
                    self._store.want()
                self._refused = True
            return registers.ILLEGAL_VALUE
        return 0

    def _bar(self, ticket: int) -> bool:
        """Tickets come round. One that the master may keep repeating is stored, and left out."""
        store = self._store
        change = (store.barred >> self._shift ^ ticket) & self._mask
        store.barred ^= change << self._shift
        return change != 0

    def _offer(self, count: int) -> None:
        """The next ticket has the first count above this one that is not barred."""
        mask = self._mask
        count = count % mask + 1
        if count == self._store.barred >> self._shift & mask:
            count = count % mask + 1
        self._ticket = self._ticket & ~mask | count

    def _repeats(self) -> bool:
        # Comparing a code with the last one would let it be guessed without limit.
        secret = (
            codes.COMMAND_UNLOCK <= self._taken[2 * registers.COMMAND + 1] <= codes.COMMAND_SET_CODE
        )
        for at in range(2 * registers.COMMAND, _CONTROL_BYTES):
            hidden = secret and 2 * registers.ARGUMENT <= at < 2 * registers.OPTION
            if self.control[at] != self._taken[at] and not hidden:
                return False
        return True

    def overtake(self) -> None:
        """A stop has come: a move that is still queued does not start."""
        self._overtaken = True
        self.rose = self.rose & 1 << registers.BIT_RESET | _STOP

    def run_command(self) -> None:
        taken = self._taken
        command = pack.get16(taken, 2 * registers.COMMAND)
        commands = self._commands
        idle = not self._device.in_motion()
        argument = pack.get32(taken, 2 * registers.ARGUMENT)
        self._coming_result = commands.run(
            self.source, command, argument, pack.get16(taken, 2 * registers.OPTION)
        )
        if idle and command == codes.COMMAND_MOVE:
            self._status.aim(argument)
        if idle and self._device.in_motion():
            self._holds = True
            self.by_word = False
            self.beat()
        self._coming_value = min(commands.value, 0xFFFF)
        if idle and self._overtaken:
            self._device.stop()
        self.stage = DONE

    def answer(self, stored: bool) -> None:
        device = self._device
        command = pack.get16(self._taken, 2 * registers.COMMAND)
        resets = command == codes.COMMAND_RESET
        axis = device.axis
        # A move may follow either at once, so the drive must have had its say.
        waits = (
            axis is not None
            and axis.resetting_ms
            and (resets or (command == codes.COMMAND_COMMIT and not axis.drive.answered))
        )
        if waits and self._coming_result == codes.RESULT_ACCEPTED:
            return
        if resets and self._coming_result == codes.RESULT_ACCEPTED:
            self._coming_result = self._commands.reset_result()
        accepted = self._coming_result == codes.RESULT_ACCEPTED
        self._result = codes.RESULT_FLASH_FAILED if accepted and not stored else self._coming_result
        self._value = self._coming_value
        self._answered = self._ticket
        self._offer(self._ticket & self._mask)
        self.stage = IDLE

    def report(self, result: int, value: int) -> None:
        self._result = result
        self._value = value

    def beat(self) -> None:
        self._beat_us = self._line.ticks_us()

    def unwritten_ms(self) -> int:
        return ((self._line.ticks_us() - self._written_us) & clock.TICKS_MASK) // 1000

    def silent_ms(self) -> int:
        return ((self._line.ticks_us() - self._beat_us) & clock.TICKS_MASK) // 1000
