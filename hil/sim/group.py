"""A group's bench in step with the wall clock. All members answer on one port."""

import select
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from typing import Self

from jackguard.hil.benches.board import Port
from jackguard.hil.from_axis import machine_spec
from jackguard.hil.group.bench import SLICE_US, GroupBench, Post
from jackguard.hil.group.faults import GROUP_FAULTS
from jackguard.hil.group.reference import unlike_posts
from jackguard.hil.machine.trace import INTERVAL_S
from jackguard.hil.sim.hub import Hub, wall_us
from jackguard.hil.sim.options import Options, parse_fault, parse_time
from jackguard.hil.sim.simulator import MOST_DEBT_S, PASS_S
from jackguard.host.errors import BadInput
from jackguard.host.group.file import Group


def parse_group_fault(text: str, group: Group) -> tuple[int, str, float]:
    """The member, the name and the time of a `--fault MEMBER:NAME@SECONDS`."""
    number, colon, rest = text.strip().partition(":")
    if not colon or number not in [str(member.number) for member in group.members]:
        raise BadInput(
            f"--fault {text}: begin with a member from 1 to {len(group.members)}, as in 2:jam@20"
        )
    name = rest.partition("@")[0].lower().replace("_", "-")
    if name in GROUP_FAULTS:
        return int(number), name, parse_time(rest)
    return int(number), *parse_fault(rest, machine_spec(group.members[int(number) - 1].axis))


def _posts(group: Group) -> list[Post]:
    """The platform lies on them as the group file's offsets say."""
    places = (member.axis.file.sync for member in group.members)
    return [
        replace(post, high_mm=place.level_mm if place else 0)
        for post, place in zip(unlike_posts(group), places, strict=True)
    ]


class GroupSimulator:
    def __init__(self, group: Group, options: Options) -> None:
        planned = [parse_group_fault(text, group) for text in options.faults]
        self._speed = options.speed
        self._stop = threading.Event()
        self._line = Port(wall_us)
        self._trace = None
        self._row_s = 0.0
        with ExitStack() as stack:
            self._hub = stack.enter_context(closing(Hub()))
            if options.link:
                self._hub.link(options.link)
            if options.listen is not None or not options.link:
                self._hub.listen(options.listen or 0)
            self._hub.attach(self._line)
            if options.trace:
                try:
                    self._trace = stack.enter_context(options.trace.open("wb", buffering=0))
                except OSError as error:
                    raise BadInput(
                        f"cannot write the trace {options.trace}: {error.strerror}. Choose another."
                    ) from None
                names = (f"position_mm_{member.number}" for member in group.members)
                self._trace.write(f"t_s,{','.join(names)},skew_mm\n".encode())
            self.bench = GroupBench(group, _posts(group), blank=options.blank)
            self._opened = stack.pop_all()
        self.bench.turn_key(not options.locked)
        for post in self.bench.posts:
            post.strict = False
            post.bus.clock_us = wall_us
        for fault in planned:
            self.bench.inject(*fault)
        self.ports = self._hub.names

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    def stop(self) -> None:
        """Let `run` return. Safe from a signal handler or another thread."""
        self._stop.set()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Run in a thread."""
        self._stop.clear()
        with ThreadPoolExecutor(1, "group") as thread, ExitStack() as stack:
            stack.callback(thread.submit(self.run).result)
            stack.callback(self.stop)
            yield

    def run(self) -> None:
        bench = self.bench
        us_per_s = 1e6 * self._speed
        owed_us = 0.0
        then = time.perf_counter()
        while not self._stop.is_set():
            now = time.perf_counter()
            owed_us = min(owed_us + (now - then) * us_per_s, MOST_DEBT_S * us_per_s + SLICE_US)
            then = now
            self._hub.collect()
            asked = bytes(self._line.inbound)
            self._line.inbound.clear()
            for post in bench.posts:
                post.bus.send(asked)
            if owed_us < SLICE_US and not asked:
                wait_s = min((SLICE_US - owed_us) / us_per_s, PASS_S)
                select.select(self._hub.waitables(), [], [], wait_s)
                continue
            before_us = bench.now_us
            bench.step(int(owed_us) if owed_us >= SLICE_US else 1000)
            owed_us -= bench.now_us - before_us
            for post in bench.posts:
                self._line.outbound += post.bus.receive()
            self._hub.deliver()
            self._write_row()

    def _write_row(self) -> None:
        bench = self.bench
        if self._trace and bench.now_s >= self._row_s:
            self._row_s = bench.now_s + 0.9 * INTERVAL_S
            figures = ",".join(f"{mm:.4f}" for mm in (*bench.heights_mm, bench.skew_mm))
            self._trace.write(f"{bench.now_s:.3f},{figures}\n".encode())
