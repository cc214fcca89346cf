"""The firmware's loop. A port or a bench makes a `Controller`, and calls `step` for ever.

Each pass serves the inputs, the host ports and the drive. Every 10 ms a control tick begins. Its
stages are spread over as many passes as the processor needs, so no pass is long in a move.
"""

from __future__ import annotations

import gc
from typing import TYPE_CHECKING

from jackguard.firmware import parts
from jackguard.firmware.guards import progress
from jackguard.firmware.interface import session
from jackguard.firmware.interface.access import Access
from jackguard.firmware.interface.bus_settings import BusSettings
from jackguard.firmware.interface.commands import Commands
from jackguard.firmware.interface.modbus.server import Server
from jackguard.firmware.interface.status import Status
from jackguard.firmware.sensors.pins import Pins
from jackguard.firmware.storage import clock, crash
from jackguard.firmware.storage.store import Store
from jackguard.shared import codes, faults, params, record, registers, signals, trace

if TYPE_CHECKING:
    from collections.abc import Callable

    from jackguard.firmware.control.axis import Axis
    from jackguard.firmware.group.member import Member
    from jackguard.firmware.hal import Board, Polled
    from jackguard.firmware.interface.buttons import Buttons
    from jackguard.firmware.interface.operator import Operator

_TICK_MS = 10
_LATE_MS = 100  # after a pause this long, all chores are done at once
_BOOT_MS = 100  # for the inputs to settle
_LINE_WAIT_MS = 100  # a flash write blocks the UARTs, so it waits this long for a frame to end
_HAND_OVER_MS = 300  # for the host to read its answer
_GARBAGE_BYTES = 4096  # a new axis must fill the gaps that the old one left, before garbage does
# The LED's pattern in each state: one bit for each 128 ms.
_BLINKS = (0x0000, 0x0001, 0x0005, 0xFFFF, 0x0F0F, 0x0F0F, 0x0F0F, 0x3333, 0x5555)


class Controller:
    def __init__(self, board: Board) -> None:
        self.board = board
        self.pins = Pins(board)
        board.watchdog(params.WATCHDOG_RESTING_MS)
        self.store = Store(board)
        self.axis: Axis | None = None
        self._buttons: Buttons | Operator | None = None
        self._line: Polled | None = None
        self._chores: list[Callable[[int], None]] = []
        try:
            self._start(board)
        except Exception as error:
            self.crash(error)
            raise

    def _start(self, board: Board) -> None:
        self.access = Access(self.pins, self.store)
        self.commands = Commands(self)
        self.status = Status(self)
        self.days = parts.open_days(board, self.store, self.status.image)
        self._sessions = [
            session.Session(self, self.commands, self.status, line or board.bus, source)
            for line, source in (
                (board.bus, codes.SOURCE_BUS),
                (board.service, codes.SOURCE_SERVICE),
            )[0 if board.bus else 1 :]
        ]
        self._bus = Server(board.bus, board.unit, self._sessions[0]) if board.bus else None
        service = board.service
        self._service = Server(service, board.unit, self._sessions[-1]) if service else None
        self.at_rest = False  # nothing moves, and nothing waits to be done
        self.updating = False  # the port is to hand the board over
        self._hand_over_ms = 0
        self._booting_ms = _BOOT_MS
        self._line_wait_ms = 0
        self._stored = True
        self._shown = 0
        self._stages: list[Callable[[int], None]] = [
            self._steer,
            self._observe,
            self._watch,
            self._obey,
            self._do_chore,
            self._conclude,
        ]
        # The network is served once in each tick, and in each pass that has no other work.
        self.network = parts.open_network(self, self.commands, self.status)
        if self.network:
            self._sessions += self.network.sessions
            self._stages.append(self.network.poll)
        self._own_stages = len(self._stages)  # a group's follow
        self._stage = self._elapsed_ms = self._phase = 0
        self.cyclic = False
        self._bus_settings = BusSettings(self, self._bus, self.status.image)
        self.build()
        self.save()
        self._tick_ms = board.ticks_ms()

    def _dismantle(self) -> None:
        # MicroPython's collector takes a stale word on the stack for a reference. Emptied, what
        # each pass calls and loops over keeps little alive.
        axis = self.axis
        self._chores.clear()
        for part in (axis.guards.load.readings, axis.guards, axis, self._line) if axis else ():
            for name in list(part.__dict__) if part else ():
                if type(held := getattr(part, name)) is list:
                    held.clear()
                delattr(part, name)
        self.axis = self._buttons = self._line = None
        self.pins.io = self.board
        gc.collect()

    def build(self) -> None:
        """Make the axis that the active configuration describes, at rest."""
        del self._stages[self._own_stages :]
        self._dismantle()
        if self.store.reconfigured:
            gc.threshold(_GARBAGE_BYTES)  # type: ignore[attr-defined, unused-ignore]
        self._chores.append(self._tend)
        self.store.latch.warnings = 0
        if self.days is not None and self.store.reconfigured:
            self.days.reconfigured()
        self.status.image[registers.GROUP_MEMBER] = 0
        active = self.store.config.active
        if active is not None:
            axis, self._line = parts.make_axis(self.board, self.pins, self.store, active)
            self.axis = axis
            if self.network and axis.p[params.GROUP_SIZE]:
                member: Member = axis  # type: ignore[assignment]
                station = self.network.station
                self._stages += member.join(self._line, station, self.commands, self.status.image)
                self._line = member
            self.store.reconfigured = False
            self._buttons = parts.make_panel(axis, self.commands, self.status)
            self._chores += axis.chores()
        self._chores.append(self.status.tend_state)
        self._chores.append(self.status.tend_figures)
        self._done_ms = [self.board.ticks_ms()] * len(self._chores)
        self._chore = 0
        self.status.identify()
        for chore in self._chores:
            chore(0)
        gc.threshold(-1)  # type: ignore[attr-defined, unused-ignore]

    def state(self) -> int:
        if self._booting_ms > 0:
            return codes.STATE_BOOT
        if self.axis is not None:
            return self.axis.state()
        return codes.STATE_TRIPPED if self.store.latch.count else codes.STATE_UNCOMMISSIONED

    def in_motion(self) -> bool:
        return self.axis is not None and self.axis.sequence.phase != progress.IDLE

    def stop(self) -> None:
        for port in self._sessions:
            port.overtake()
        if self.axis is not None:
            self.axis.halt(codes.OUTCOME_STOPPED)

    def set_line(self, source: int, baud: int, option: int) -> int:
        return self._bus_settings.change(source, baud, option)

    def hand_over(self) -> None:
        """Start nothing more, and set `updating` once the host has had its answer."""
        self.store.journal.note(codes.EVENT_UPDATE)
        self._hand_over_ms = _HAND_OVER_MS

    def _store_guards(self) -> None:
        if self.axis is not None:
            for guard in self.axis.guards.all:
                guard.store()

    def save(self) -> bool:
        axis = self.axis
        self._store_guards()
        self._stored = self.store.save() or self.store.frozen
        if axis is not None and not self._stored:
            if self.state() == codes.STATE_RECOVERY:
                return True  # the fault is latched, and the load must come down all the same
            axis.trip(faults.FLASH_FAILED)
        return self._stored

    def crash(self, error: BaseException) -> None:
        """After an uncaught exception, before the port resets the board."""
        self.pins.cut()
        self.pins.put(signals.OUT_HEALTHY, 0)
        self.board.watchdog(params.WATCHDOG_RESTING_MS)
        try:
            self.store.latch.set(faults.FIRMWARE_ERROR, 1 if isinstance(error, MemoryError) else 0)
            try:
                self._store_guards()
            finally:  # the error may lie in a guard
                self._dismantle()  # there may be no other room for the traceback
                crash.note(self.store.journal, error)
                self.store.save()
        except Exception:
            pass  # in a move, the marker in flash still tells the next boot

    def step(self) -> None:
        self.pins.sample()
        if self._bus is not None:
            self._bus.poll()
        if self._service is not None:
            self._service.poll()
        self.pins.sample()
        now_ms = self.board.ticks_ms()
        elapsed_ms = (now_ms - self._tick_ms) & clock.TICKS_MASK
        if self._line is not None:
            self._line.poll(now_ms, self.pins.active)
        if self._stage or elapsed_ms >= _TICK_MS:
            self._tick(now_ms)
        elif self.network:
            self.network.poll(0)
            if len(self._stages) > self._own_stages and self.board.ticks_ms() == now_ms:
                self._stages[self._own_stages](0)  # a group's first stage listens

    def _tick(self, now_ms: int) -> None:
        """Go on with the control tick, until it is done or the clock has moved on."""
        if not self._stage:
            self._elapsed_ms = (now_ms - self._tick_ms) & clock.TICKS_MASK
            self._tick_ms = now_ms
        while True:
            self._stages[self._stage](self._elapsed_ms)
            self._stage = (self._stage + 1) % len(self._stages)
            if not self._stage or self.board.ticks_ms() != now_ms:
                return

    def _steer(self, elapsed_ms: int) -> None:
        dropped = self.board.feed()
        axis = self.axis
        if axis is not None:
            if 0 < dropped < signals.EXPIRED:
                self.pins.dropped_by(dropped)
            axis.steer(elapsed_ms)
            if dropped == signals.EXPIRED:
                # Only now, or the travel during the stall would count as the brake's.
                axis.trip(faults.WATCHDOG)

    def _observe(self, elapsed_ms: int) -> None:
        if self.axis is not None:
            self.axis.observe(elapsed_ms)

    def _watch(self, elapsed_ms: int) -> None:
        if self.axis is not None:
            self.axis.watch(elapsed_ms)

    def _obey(self, elapsed_ms: int) -> None:
        axis = self.axis
        if axis is not None:
            if self._buttons is not None and not self._hand_over_ms:
                self._buttons.step(elapsed_ms)
            self._phase = axis.sequence.phase
            if axis.holder >= codes.SOURCE_BUS:
                holder = self._sessions[axis.holder - self._sessions[0].source]
                if holder.silent_ms() > axis.p[params.HEARTBEAT_MS]:
                    axis.halt(codes.OUTCOME_HEARTBEAT)
            if axis.position.step_um:
                self.status.position()
            if self.store.recorder.due(elapsed_ms, axis.position.step_um):
                self._sample(axis)
        if self.cyclic and self._booting_ms <= 0 and not self._hand_over_ms:
            for port in self._sessions:
                port.follow_word()

    def _do_chore(self, elapsed_ms: int) -> None:
        for _ in range(len(self._chores) if elapsed_ms >= _LATE_MS and not self._phase else 1):
            chore = self._chore = (self._chore + 1) % len(self._chores)
            self._chores[chore]((self._tick_ms - self._done_ms[chore]) & clock.TICKS_MASK)
            self._done_ms[chore] = self._tick_ms

    def _conclude(self, elapsed_ms: int) -> None:
        if self._booting_ms > 0:
            self._booting_ms -= elapsed_ms
        else:
            self._transact(elapsed_ms, progress.STARTING <= self._phase <= progress.SETTLING)
        # A host that sees a move end, or a fault, sees the figures that go with it.
        shown = self.store.latch.count << 2 | (self._booting_ms > 0) << 1 | self.in_motion()
        if shown != self._shown:
            self._shown = shown
            self.status.refresh()

    def _sample(self, axis: Axis) -> None:
        recorder = self.store.recorder
        run = axis.sequence
        # The load's figure stands still once enable is off.
        fresh = run.phase < progress.SETTLING or recorder.left > trace.AFTER
        recorder.sample(
            self.pins.active,
            self.pins.outputs,
            run.frequency_chz() if run.speed_um_s else 0,
            axis.drive.frequency_chz,
            (axis.load if fresh else axis.drive).torque_permille,
        )

    def _transact(self, elapsed_ms: int, running: bool) -> None:
        """Run the queued commands, write the flash, then answer: an answer means it is stored."""
        recorder = self.store.recorder
        days = self.days
        day_due = days is not None and days.due
        waiting = not running and (self.store.due() or not recorder.left or day_due)
        for port in self._sessions:
            waiting = waiting or port.stage != session.IDLE
        self.at_rest = not (waiting or self.in_motion() or self._hand_over_ms or recorder.left > 0)
        if not waiting:
            return
        talking = (self._bus and self._bus.busy) or (self._service and self._service.busy)
        if talking and not running and self._line_wait_ms < _LINE_WAIT_MS:
            self._line_wait_ms += elapsed_ms
            return
        self._line_wait_ms = 0
        for port in self._sessions:
            if port.stage == session.QUEUED and not self._hand_over_ms:
                port.run_command()
        stored = running or not self.store.due() or self.save()
        if not running:
            if not recorder.left:
                recorder.keep()
            self.status.refresh()
            if days is not None and not self.in_motion():
                days.keep()
        for port in self._sessions:
            if port.stage == session.DONE:
                port.answer(stored)

    def _tend(self, elapsed_ms: int) -> None:
        self.store.tend(elapsed_ms)
        self.access.tend(elapsed_ms)
        self.pins.tend(elapsed_ms)
        self._bus_settings.tend()
        if self.days is not None:
            self.days.tend(elapsed_ms)
        state = self.state()
        lit = _BLINKS[state] >> (self.board.ticks_ms() >> 7 & 15) & 1
        commissioned = self.store.words[record.FLAGS] & record.COMMISSIONED
        healthy = commissioned and state != codes.STATE_BOOT and not self.store.latch.count
        self.pins.put(
            signals.OUT_LED | signals.OUT_HEALTHY,
            (signals.OUT_LED if lit else 0) | (signals.OUT_HEALTHY if healthy else 0),
        )
        if self._hand_over_ms:
            self._hand_over_ms = max(self._hand_over_ms - elapsed_ms, 1)
            self.updating = self._hand_over_ms == 1
