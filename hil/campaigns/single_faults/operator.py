"""Whoever works the axis while the fault strikes: a PLC on the bus, or a person at the buttons."""

import contextlib
import math
from collections.abc import Callable

from jackguard.hil.lockstep import Bench
from jackguard.host.errors import JackguardError
from jackguard.host.link.client import Client
from jackguard.shared import codes, faults

_BEAT_S = 0.4
_LOOK_S = 0.05
_LONGEST_S = 120.0


class Operator:
    def __init__(self, bench: Bench, fault: str) -> None:
        self.bench = bench
        self.client = bench.client("service" if fault.startswith("service-link") else "bus")
        if bench.board.ethernet:
            self.client = bench.tcp_client()
        self.struck_in: str | None = None  # the state at that moment
        self.struck_at_mm = math.nan
        self.restarted = False  # the motor started with no order to
        self.hung_on = False  # a move never ended
        self._fault = fault
        self._due_s = math.inf
        self._dropped_s = math.inf  # when the relays had followed a trip

    def expect_fault(self, after_s: float) -> None:
        self._due_s = self.bench.now_s + after_s

    def strike(self) -> None:
        if self.struck_in is None:
            if self._fault.startswith("firmware"):  # it has to be running to fail
                self.bench.run_until(lambda: self.bench.running, 1)
            state = self.bench.controller.state() if self.bench.running else codes.STATE_BOOT
            self.struck_in = codes.STATES[state].name
            self.struck_at_mm = self.bench.machine.position_mm
            self._due_s = math.inf
            self.bench.inject(self._fault)

    def tripped(self) -> bool:
        """A wear inhibit apart, under which recovery mode may run."""
        if not self.bench.running:
            return False
        latch = self.bench.controller.store.latch
        return latch.count > latch.has(faults.NUT_WORN)

    def wait(self, seconds: float) -> None:
        bench = self.bench
        end_s = bench.now_s + seconds
        while end_s - bench.now_s > 1e-6:
            bench.run(max(min(_LOOK_S, end_s - bench.now_s, self._due_s - bench.now_s), 1e-6))
            if bench.now_s >= self._due_s:
                self.strike()
            machine = bench.machine
            if not self.tripped():
                self._dropped_s = math.inf
            elif self._dropped_s == math.inf:
                self._dropped_s = machine.t_s + bench.rig.relay_delay_s - 1e-6
            elif machine.judge.runs and machine.judge.runs[-1][0] > self._dropped_s:
                self.restarted = True

    def hands_off(self, seconds: float) -> None:
        starts = self.bench.machine.judge.starts
        self.wait(seconds)
        self.restarted |= self.bench.machine.judge.starts > starts

    def ask(self, request: Callable[[Client], object]) -> bool:
        with contextlib.suppress(JackguardError):
            request(self.client)
            return True
        return False

    def order(self, command: int, argument: int = 0, option: int = 0) -> None:
        """Give a command, and keep its move alive until it ends."""
        if self.ask(lambda client: client.start(command, argument, option)):
            self.follow(lambda: self.ask(Client.heartbeat))
        self.follow()

    def hold(self, button: str, seconds: float = _LONGEST_S) -> None:
        """Hold a button until the axis stops by itself, or for so long."""
        panel = self.bench.machine.panel
        end_s = self.bench.now_s + seconds
        panel.press(button)
        self.wait(0.3)
        while self._under_way() and self.bench.now_s < end_s:
            self.wait(_LOOK_S)
        panel.release(button)
        self.follow()
        self.wait(0.4)

    def _under_way(self) -> bool:
        bench = self.bench
        return not bench.running or bench.hung or bench.controller.in_motion()

    def follow(self, keep_alive: Callable[[], object] = lambda: None) -> None:
        """Wait until the firmware runs and the axis stands."""
        end_s = self.bench.now_s + _LONGEST_S
        while self._under_way():
            if self.bench.now_s > end_s:
                self.hung_on = True
                return
            self.wait(_BEAT_S)
            keep_alive()
