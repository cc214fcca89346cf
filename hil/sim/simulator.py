"""Builds a bench from the options, and keeps it in step with the wall clock."""

import os
import select
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Self

from jackguard.hil.benches.flash import MemoryFiles
from jackguard.hil.benches.micropython.process import InterpreterLost, MicroPython, choose_processor
from jackguard.hil.benches.provision import provision
from jackguard.hil.from_axis import make_rig
from jackguard.hil.lockstep import Bench
from jackguard.hil.machine import Trace
from jackguard.hil.rig import Rig
from jackguard.hil.sim.bridge import Bridge
from jackguard.hil.sim.hub import Hub
from jackguard.hil.sim.options import Options, parse_fault
from jackguard.hil.sim.state import State
from jackguard.host.axis import Axis
from jackguard.host.errors import BadInput, NoAnswer

PASS_S = 0.01  # of wall time: the longest between two passes of the firmware's loop
LISTEN_S = 0.001  # of wall time: the longest that clients go unheard while it catches up
MOST_DEBT_S = 0.25  # of wall time: a simulator that cannot keep up forgets the rest


class Simulator:
    """`port` is what a client gives as its port. `tell` gets what a user should know."""

    def __init__(
        self, axis: Axis, options: Options, tell: Callable[[str], object] = lambda _: None
    ) -> None:
        self._speed = options.speed
        self._tell = tell
        self._stop = threading.Event()
        self._state: State | None = None
        with ExitStack() as stack:
            self._build(axis, options, stack)
            self._opened = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    @property
    def bench_name(self) -> str:
        return "micropython" if isinstance(self.bench.processor, MicroPython) else "lockstep"

    def stop(self) -> None:
        """Let `run` return. Safe from a signal handler or another thread."""
        self._stop.set()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Run in a thread. Outside of this, the bench may be driven in virtual time."""
        self._stop.clear()
        with ThreadPoolExecutor(1, "simulator") as thread:
            ended = thread.submit(self.run)
            try:
                yield
            except NoAnswer:
                if not ended.done():
                    raise
            finally:
                self.stop()
            ended.result()  # what ended it early is the cause of a client's silence

    @contextmanager
    def in_background(self) -> Iterator[Self]:
        """Run in a thread, and close at the end."""
        with self, self.running():
            yield self

    def run(self) -> None:
        try:
            self._keep_pace()
        except InterpreterLost:
            if not self._stop.wait(PASS_S):  # Ctrl-C reaches the interpreter too
                raise

    def _keep_pace(self) -> None:
        bench = self.bench
        us_per_s = 1e6 * self._speed
        owed_us = 0.0
        then = time.perf_counter()
        while not self._stop.is_set():
            now = time.perf_counter()
            owed_us = min(owed_us + (now - then) * us_per_s, MOST_DEBT_S * us_per_s)
            then = now
            for hub in self._hubs:
                hub.collect()
            wanted_us = min(bench.next_step_us(), PASS_S * us_per_s)
            if owed_us < wanted_us and not (bench.board.asked and bench.running and not bench.hung):
                self._wait((wanted_us - owed_us) / us_per_s)
                continue
            while True:
                owed_us -= self._step(max(1, int(owed_us)))
                if owed_us < wanted_us or time.perf_counter() - now > LISTEN_S:
                    break

    def _step(self, most_us: int) -> int:
        bench = self.bench
        before_us = bench.rig.now_us
        was_still = bench.machine.still
        bench.step(most_us)
        now_us = bench.rig.now_us
        if self._state and not (was_still and now_us // 1_000_000 == before_us // 1_000_000):
            self._state.save()
        for hub in self._hubs:
            hub.deliver()
        while bench.crashes:
            self._tell(f"the firmware restarted at {bench.now_s:.2f} s: {bench.crashes.pop(0)}")
        return now_us - before_us

    def _wait(self, seconds: float) -> None:
        waitables = [number for hub in self._hubs for number in hub.waitables()]
        if waitables:
            select.select(waitables, [], [], seconds)
        else:
            time.sleep(seconds)

    def _build(self, axis: Axis, options: Options, stack: ExitStack) -> None:
        rig = make_rig(axis)
        if network := options.board and options.board.network():
            rig.plug_in(network)
        elif options.tcp_listen is not None:
            rig.plug_in(axis.file.plc.network())
        planned = [parse_fault(text, rig.machine.spec) for text in options.faults]
        processor, note = choose_processor(options.bench)
        if note:
            self._tell(note)
        stack.callback(processor.halt)
        files = MemoryFiles()
        state = None
        if options.state:
            state = self._state = stack.enter_context(closing(State(options.state, rig.machine)))
        if state and state.resumed:
            self._tell(f"power is back for the board and the machine in {options.state}")
        elif not options.blank:
            provision(axis, files)

        bus = stack.enter_context(closing(Hub()))
        service = stack.enter_context(closing(Hub()))
        any_port = 0 if options.link is None and options.listen is None else options.listen
        self._open(bus, options.link, any_port)
        self._open(service, options.service_link, options.service_listen)
        if options.trace:
            rig.machine.trace = stack.enter_context(closing(_open_trace(options.trace)))
        if state:
            files = state.files(files.stored)
            stack.callback(state.save)
        _come_to_rest(rig)
        rig.machine.panel.service_key = not options.locked

        self.bench = Bench(
            rig,
            files,
            processor=processor,
            unit=options.unit,
            serial=state.serial if state else os.urandom(8),
            planned=planned,
            wiring=options.board.wiring() if options.board else None,
        )
        self.bench.strict = False
        # On a board with no bus, the port that a laptop gets is USB.
        has_bus = service.names or not options.board or options.board.wiring()["bus"]
        bus.attach(self.bench.bus if has_bus else self.bench.service)
        if service.names:
            service.attach(self.bench.service)
        self._hubs: list[Hub | Bridge] = [hub for hub in (bus, service) if hub.names]
        self.tcp_port: str | None = None
        if options.tcp_listen is not None and self.bench.board.ethernet:
            bridge = stack.enter_context(closing(Bridge(options.tcp_listen)))
            bridge.attach(self.bench.board.ethernet)
            self._hubs.append(bridge)
            self.tcp_port = bridge.name
        self.ports = bus.names
        self.port = bus.names[0]
        self.service_ports = service.names

    def _open(self, hub: Hub, link: Path | None, port: int | None) -> None:
        if link and hasattr(os, "openpty"):
            hub.link(link)
        elif link:
            self._tell(f"this system has no pseudo-terminals: a socket stands in for {link}")
            port = port or 0
        if port is not None:
            hub.listen(port)


def _open_trace(path: Path) -> Trace:
    try:
        return Trace(path)
    except OSError as error:
        raise BadInput(
            f"cannot write the trace {path}: {error.strerror}. Choose another."
        ) from None


def _come_to_rest(rig: Rig) -> None:
    """A machine that lost power in a move coasts or brakes before power is back."""
    while not rig.machine.still:
        rig.advance(10_000)
