"""Firmware and rig take turns, in virtual time.

A step is 10 ms while anything happens. An input's edge is followed by a step of 1 ms, for the
input filter's second sample. At rest the steps grow with the time since the last disturbance.
"""

import bisect
from collections.abc import Callable, Iterable
from typing import Literal, Self

from jackguard.firmware.controller import Controller
from jackguard.firmware.hal import Files
from jackguard.hil import faults
from jackguard.hil.benches.board import BenchBoard, Port
from jackguard.hil.benches.flash import MemoryFiles, PowerCut
from jackguard.hil.benches.processor import CPython, Crashed, Processor
from jackguard.hil.rig import STEP_US, Rig
from jackguard.shared import codes
from jackguard.shared.wiring import Wiring

EDGE_US = 1000
JUMP_US = 10_000_000
_POLLED_US = 5_000_000  # what happens to an I/O module shows only after many polls
BOOT_US = 300_000  # from a reset to the firmware's first pass, with every output off
WAKE_S = 0.4  # from there until the firmware has heard from its drive
NEAR_WRAP_MS = (1 << 30) - 5000  # as `start_ms`: both tick counters wrap 5 s after boot

PortName = Literal["bus", "service"]


class Stepper:
    def __init__(
        self,
        rig: Rig,
        files: Files | None = None,
        *,
        processor: Processor | None = None,
        start_ms: int = 0,
        unit: int = 1,
        serial: bytes = b"bench-01",
        planned: Iterable[tuple[str, float]] = (),
        wiring: Wiring | None = None,
    ) -> None:
        """Switch the rig and the board on, and run until the firmware is awake.

        `planned` holds faults with their times, as for `inject`. With `wiring`, the board has
        only those pins.
        """
        self.rig = rig
        self.machine = rig.machine
        self.board = BenchBoard(
            rig, MemoryFiles() if files is None else files, unit, serial, start_ms
        )
        if wiring:
            self.board.fit(wiring)
        self.bus = self.board.bus
        self.service = self.board.service
        self.processor = processor or CPython()
        self.strict = True  # an exception in the firmware that was not injected is raised here
        self.crashes: list[Crashed] = []
        self.watchdog_resets = 0
        self.hung = False
        self.powered = True
        self.running = False  # powered, and not held in reset
        self._poisoned = False
        self._cause = codes.RESET_POWER_ON
        self._boot_us = rig.now_us
        self._grid_us = rig.now_us
        self._disturbed_us = rig.now_us
        self._changed_us = rig.now_us  # by a fault or at a contact
        self._unfed_us = 0
        self._edge = False
        self._unchanged_us = 0
        self._planned: list[tuple[int, str]] = []
        self._boot()
        for name, at_s in planned:
            self.inject(name, at_s)
        self._wake(WAKE_S)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.power_off()

    @property
    def now_s(self) -> float:
        return self.rig.now_us / 1e6

    @property
    def files(self) -> Files:
        return self.board.files

    @property
    def controller(self) -> Controller:
        if not isinstance(self.processor, CPython) or self.processor.controller is None:
            raise ValueError("no firmware runs in this process now")
        return self.processor.controller

    @property
    def at_rest(self) -> bool:
        """The machine stands, and the firmware, if it has power, has nothing under way."""
        if self.running:
            return self.processor.at_rest and not self.hung and self.rig.still
        return not self.powered and self.rig.still

    # Clients

    def port(self, name: PortName) -> Port:
        return self.bus if name == "bus" else self.service

    def request(self, frame: bytes, port: PortName = "bus", timeout_s: float = 0.1) -> bytes:
        """Send raw bytes, and return what comes back."""
        line = self.port(port)
        line.send(frame)
        self.run_until(lambda: line.outbound, timeout_s)
        self.step(EDGE_US)
        return line.receive()

    # Faults and power

    def inject(self, name: str, at_s: float | None = None) -> None:
        """Let a fault of `faults.FAULTS` occur, now or when `now_s` reaches `at_s`."""
        fault = faults.FAULTS[name]
        if at_s is not None and at_s > self.now_s:
            bisect.insort(self._planned, (round(at_s * 1e6), name))
            return
        fault.set(self if fault.on_board else self.rig, True)
        self._changed_us = self._disturbed_us = self.rig.now_us

    def mend(self, name: str) -> None:
        fault = faults.FAULTS[name]
        fault.set(self if fault.on_board else self.rig, False)
        self._changed_us = self._disturbed_us = self.rig.now_us

    def poison(self, error: Exception | None) -> None:
        """Have the firmware's next pass meet this error."""
        self.board.poison = error
        self._poisoned = error is not None

    def power_off(self, *, drive_too: bool = True) -> None:
        self._halt()
        self.powered = False
        if drive_too:
            self.rig.power(False)

    def power_on(self) -> None:
        """Return once the firmware and the drive are awake."""
        drive_s = 0.0 if self.rig.powered else self.rig.drive.boot_s
        self.rig.power(True)
        self.powered = True
        self.reset(codes.RESET_POWER_ON)
        self._wake(max(drive_s, BOOT_US / 1e6) + WAKE_S)

    def power_cut(self, off_s: float = 2.0, *, drive_too: bool = True) -> None:
        self.power_off(drive_too=drive_too)
        self.run(off_s)
        self.power_on()

    def reset(self, cause: int) -> None:
        """Hold the board in reset, with a codes.RESET_* cause. It boots as time passes."""
        self._halt()
        self._cause = cause
        self._boot_us = self.rig.now_us + BOOT_US

    # Time

    def run(self, seconds: float) -> None:
        rig = self.rig
        end_us = rig.now_us + round(seconds * 1e6)
        while rig.now_us < end_us:
            self.step(end_us - rig.now_us)

    def run_until(self, condition: Callable[[], object], timeout_s: float) -> bool:
        rig = self.rig
        end_us = rig.now_us + round(timeout_s * 1e6)
        while not condition():
            if rig.now_us >= end_us:
                return False
            self.step(end_us - rig.now_us)
        return True

    def settle(self, timeout_s: float = 3600.0) -> bool:
        """Run until all is at rest, after giving a button that was just pressed time to act."""
        self.run(0.1)
        return self.run_until(lambda: self.at_rest, timeout_s)

    def next_step_us(self) -> int:
        rig = self.rig
        now_us = rig.now_us
        step_us = self._grid_us + STEP_US - now_us
        if self.running and (self._edge or self.board.asked):
            self._disturbed_us = now_us
            step_us = min(step_us, EDGE_US)
        elif not rig.still:
            self._disturbed_us = now_us
            step_us = min(step_us, rig.longest_step_us)
        elif self.at_rest and rig.inputs() == self.board.contacts:
            quiet_us = now_us - self._disturbed_us
            if rig.drive_line.modules:
                quiet_us = min(quiet_us, now_us - self._changed_us - _POLLED_US)
            step_us += min(max(quiet_us, 0) // 4, JUMP_US - STEP_US) // STEP_US * STEP_US
        if self._planned:
            step_us = max(1, min(step_us, self._planned[0][0] - now_us))
        return step_us

    def step(self, most_us: int = JUMP_US) -> None:
        """Let one step of time pass, then run one pass of the firmware's loop."""
        self.leap(min(self.next_step_us(), most_us))

    def leap(self, step_us: int) -> None:
        """A step of just this length."""
        rig = self.rig
        board = self.board
        rig.advance(step_us)
        # The next step ends on the firmware's next control tick, 10 whole ms after its last.
        since_us = rig.now_us - self._grid_us
        if since_us >= STEP_US:
            self._grid_us += since_us - since_us % 1000
        while self._planned and self._planned[0][0] <= rig.now_us:
            self.inject(self._planned.pop(0)[1])
        contacts = rig.inputs()
        if contacts != board.contacts:
            board.contacts = contacts
            self._edge = True
            self._changed_us = rig.now_us
            self._unchanged_us = 0
        elif self._edge:
            self._unchanged_us += step_us
            self._edge = self._unchanged_us < EDGE_US

        if not self.running:
            if self.powered and rig.now_us >= self._boot_us:
                self._boot()
            return
        board.supervise()
        if not self.hung:
            try:
                self.processor.step()
            except (Crashed, PowerCut) as error:
                self._went_down(error)
                return
        if board.fed:
            board.fed = False
            self._unfed_us = 0
        elif board.watchdog_ms:
            self._unfed_us += step_us
            if self._unfed_us >= 1000 * board.watchdog_ms:
                self.watchdog_resets += 1
                self.reset(codes.RESET_WATCHDOG)
        if self.processor.updating and self.running:
            self.reset(codes.RESET_SOFTWARE)  # there is nothing to flash here

    def _wake(self, seconds: float) -> None:
        end_s = self.now_s + seconds
        while self.now_s < end_s:
            self.step(STEP_US)

    def _boot(self) -> None:
        self.board.restart(self._cause)
        self.running = True
        self._unfed_us = 0
        self._grid_us = self._changed_us = self._disturbed_us = self.rig.now_us
        try:
            self.processor.boot(self.board)
        except (Crashed, PowerCut) as error:
            self._went_down(error)

    def _went_down(self, error: Crashed | PowerCut) -> None:
        if isinstance(error, PowerCut):
            self.power_off()
            return
        expected = self._poisoned
        self.crashes.append(error)
        self.reset(codes.RESET_SOFTWARE)
        if self.strict and not expected:
            raise error

    def _halt(self) -> None:
        self.processor.halt()
        self.running = self.hung = self._poisoned = False
        self.rig.outputs(0)
        self.rig.speed_output(0)
