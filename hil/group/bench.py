"""Each post has its own board and rig. A frame, the stop wire and a switch join them.

They take turns in slices of time. Frames and the wire's state pass between them after each slice.
"""

import bisect
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from jackguard.hil.benches.flash import MemoryFiles
from jackguard.hil.benches.processor import Processor
from jackguard.hil.benches.provision import provision
from jackguard.hil.benches.stepping import Stepper
from jackguard.hil.benches.stream import BenchStream
from jackguard.hil.from_axis import make_rig
from jackguard.hil.group.faults import GROUP_FAULTS
from jackguard.hil.group.network import Switch
from jackguard.hil.machine import MachineSpec
from jackguard.hil.rig import Rig
from jackguard.host.group.file import Group, Member
from jackguard.host.link.client import Client
from jackguard.host.link.transport import ModbusTransport
from jackguard.shared import codes, record

SLICE_US = 5000
_RESTING_SLICE_US = 50_000
_LONGEST_SLICE_US = 1_000_000  # a board that is silent for longer counts as absent
_AWAKE_S = 0.5  # after a request or a fault, the slices stay short for so long
_JOIN_S = 1.5  # for the boards to get an address, and to hear each other
_LEAST_CHANGE_N = 20
_LEAST_WEAR_MM = 0.002


@dataclass(frozen=True)
class Post:
    """How a post differs from its axis file."""

    spec: MachineSpec | None = None
    load_share: float = 1.0  # of the working load
    boost: float | None = None  # under V/f
    start_delay_s: float = 0.0
    crystal_ppm: int = 0
    high_mm: float = 0.0  # the platform stands so much higher here than the post's position
    position_mm: float | None = None
    flash: dict[str, bytes] | None = None  # of a board that has run this post before


class GroupBench:
    def __init__(
        self,
        group: Group,
        posts: Sequence[Post] = (),
        *,
        stiffness_kn_per_mm: float = 1.0,
        seed: int = 0,
        blank: bool = False,
        processor: Callable[[], Processor | None] = lambda: None,
    ) -> None:
        """Unless `blank`, commissioned and homed in the middle of the shortest stroke."""
        self.group = group
        self.switch = Switch(seed)
        self.broken: set[int] = set()  # members at which the wire is
        self.bridged: set[int] = set()
        self.peak_skew_mm = 0.0
        self.has_platform = True
        self.posts: list[Stepper] = []
        self._kinds = list(posts) or [Post() for _ in group.members]
        self._n_per_mm = 1000 * stiffness_kn_per_mm
        self._planned: list[tuple[int, int, str]] = []
        self._disturbed_s = 0.0
        self._processor = processor
        rng = random.Random(seed)
        middle_mm = min(member.axis.stroke_mm for member in group.members) / 2
        for member, kind in zip(group.members, self._kinds, strict=True):
            files = MemoryFiles(kind.flash or {})
            at_mm = middle_mm - kind.high_mm if kind.position_mm is None else kind.position_mm
            if not (blank or kind.flash):
                provision(member.axis, files, {record.POSITION_UM: round(1000 * at_mm)})
            rig = make_rig(member.axis, kind.spec, seed=seed + member.number, position_mm=at_mm)
            assert rig.ethernet is not None
            rig.lan = self.switch
            self.switch.plug(rig.ethernet)
            rig.drive.boost = kind.boost
            rig.drive.start_delay_s = kind.start_delay_s or rig.drive.start_delay_s
            rig.machine.load_n *= kind.load_share
            self.posts.append(self._board(member, kind, rig, files, rng.randrange(1 << 30)))
        self._moved_n = [0.0] * len(self.posts)
        self._worn_mm = [post.machine.wear_mm for post in self.posts]
        self.now_us = max(post.rig.now_us for post in self.posts)
        self.run(_JOIN_S)

    def _board(
        self, member: Member, kind: Post, rig: Rig, files: MemoryFiles, start_ms: int
    ) -> Stepper:
        post = Stepper(
            rig,
            files,
            processor=self._processor(),
            start_ms=start_ms,
            unit=member.unit,
            serial=b"group-%02d" % member.number,
        )
        post.board.crystal_ppm = kind.crystal_ppm
        return post

    @property
    def now_s(self) -> float:
        return self.now_us / 1e6

    @property
    def heights_mm(self) -> list[float]:
        pairs = zip(self.posts, self._kinds, strict=True)
        return [post.machine.position_mm + kind.high_mm for post, kind in pairs]

    @property
    def skew_mm(self) -> float:
        heights_mm = self.heights_mm
        return max(heights_mm) - min(heights_mm)

    @property
    def at_rest(self) -> bool:
        return all(post.at_rest for post in self.posts)

    def client(self, number: int = 1) -> Client:
        """The host's own client for a member. Its waits run the whole group."""
        post = self.posts[number - 1]
        return Client(ModbusTransport(BenchStream(self, post.bus)), post.board.unit)

    def place(self, position_mm: float) -> None:
        """Move all posts there, without the time that it takes."""
        for post in self.posts:
            post.machine.place(position_mm)
            post.controller.store.words[record.POSITION_UM] = round(1000 * position_mm)
        self.run(0.3)
        self.peak_skew_mm = 0

    def load(self, loads_n: Sequence[float]) -> None:
        """Put another load on each post."""
        for post, load_n, moved_n in zip(self.posts, loads_n, self._moved_n, strict=True):
            post.machine.load_n = load_n + moved_n

    def relax(self) -> None:
        """Give each post its own load back, until the frame next bends."""
        for n, post in enumerate(self.posts):
            post.machine.load_n -= self._moved_n[n]
            self._moved_n[n] = 0

    def turn_key(self, on: bool = True) -> None:
        for post in self.posts:
            post.machine.panel.service_key = on
        self.run(0.2)

    def inject(self, number: int, name: str, at_s: float | None = None) -> None:
        """A fault of `FAULTS` or `GROUP_FAULTS`, at this member."""
        self._disturbed_s = self.now_s
        if at_s is not None and at_s > self.now_s:
            bisect.insort(self._planned, (round(at_s * 1e6), number, name))
        elif name in GROUP_FAULTS:
            GROUP_FAULTS[name][1](self, number, True)
        else:
            self.posts[number - 1].inject(name)

    def mend(self, number: int, name: str) -> None:
        self._disturbed_s = self.now_s
        if name in GROUP_FAULTS:
            GROUP_FAULTS[name][1](self, number, False)
        else:
            self.posts[number - 1].mend(name)

    def power_on(self, number: int) -> None:
        post = self.posts[number - 1]
        post.rig.power(True)
        post.powered = True
        post.reset(codes.RESET_POWER_ON)

    def run(self, seconds: float) -> None:
        self.run_until(bool, seconds)

    def run_until(self, condition: Callable[[], object], timeout_s: float) -> bool:
        end_us = self.now_us + round(timeout_s * 1e6)
        while not condition():
            if self.now_us >= end_us:
                return False
            self.step(end_us - self.now_us)
        return True

    def settle(self, timeout_s: float = 600.0) -> bool:
        self.run(0.2)
        return self.run_until(lambda: self.at_rest, timeout_s)

    def step(self, most_us: int = _RESTING_SLICE_US) -> None:
        asked = any(post.bus.inbound or post.machine.panel.pressed for post in self.posts)
        if asked or not self.at_rest:
            self._disturbed_s = self.now_s
        quiet_us = round(1e6 * (self.now_s - self._disturbed_s - _AWAKE_S))
        slice_us = SLICE_US
        if quiet_us >= 0:
            slice_us = min(max(quiet_us // 10, _RESTING_SLICE_US), _LONGEST_SLICE_US)
        if self._planned:
            most_us = min(most_us, max(self._planned[0][0] - self.now_us, SLICE_US))
        self._slice(min(slice_us, most_us), quiet_us >= 0)

    def _slice(self, us: int, whole: bool = False) -> None:
        """If `whole`, in one step: each frame would count as a reason for short ones."""
        posts = self.posts
        self.now_us += us
        for post in posts:
            while post.rig.now_us < self.now_us:
                (post.leap if whole else post.step)(self.now_us - post.rig.now_us)
        self.switch.advance(self.now_us)
        closed = not self.broken and all(
            post.rig.enabled or number in self.bridged for number, post in enumerate(posts, 1)
        )
        for post in posts:
            post.rig.wire_closed = closed
        self._sink()
        if self.has_platform:
            self._bend_frame()
        while self._planned and self._planned[0][0] <= self.now_us:
            self.inject(*self._planned.pop(0)[1:])

    def _sink(self) -> None:
        """A load sinks by its nut's wear. The encoder does not see that; the switches do."""
        for n, post in enumerate(self.posts):
            machine = post.machine
            if not machine.moving and abs(machine.wear_mm - self._worn_mm[n]) > _LEAST_WEAR_MM:
                machine.place(machine.position_mm - machine.wear_mm + self._worn_mm[n])
                self._worn_mm[n] = machine.wear_mm

    def _bend_frame(self) -> None:
        """A post that is high takes load from those that are low."""
        heights_mm = self.heights_mm
        self.peak_skew_mm = max(self.peak_skew_mm, max(heights_mm) - min(heights_mm))
        mean_mm = sum(heights_mm) / len(heights_mm)
        for n, post in enumerate(self.posts):
            moved_n = self._n_per_mm * (heights_mm[n] - mean_mm)
            if abs(moved_n - self._moved_n[n]) > _LEAST_CHANGE_N:
                post.machine.load_n += moved_n - self._moved_n[n]
                self._moved_n[n] = moved_n
