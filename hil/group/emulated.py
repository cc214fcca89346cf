"""A group whose first boards are emulated W5500-EVB-Picos. The others are lockstep boards."""

from collections.abc import Sequence
from typing import cast

from jackguard.hil.benches.emulated.bench import EmulatedBench
from jackguard.hil.benches.ethernet import TcpStream
from jackguard.hil.benches.flash import MemoryFiles
from jackguard.hil.benches.stepping import Stepper
from jackguard.hil.group.bench import GroupBench, Post
from jackguard.hil.rig import Rig
from jackguard.host.flash.advice import board_for
from jackguard.host.flash.boardfile import load_board
from jackguard.host.group.file import Group, Member
from jackguard.host.link.client import Client
from jackguard.host.link.transport import ModbusTransport

SLICE_US = 1000


class EmulatedPost(EmulatedBench):
    def step(self, most_us: int) -> None:
        self.pico.run(max(self.rig.now_us + most_us - self.pico.now_us, 0) + 0.001)
        self.harness.catch_up()


class EmulatedGroup(GroupBench):
    """Only time, the heights and `client` work on it: faults belong on the lockstep bench."""

    def __init__(self, group: Group, posts: Sequence[Post] = (), emulated: int = 2) -> None:
        self.chips: list[EmulatedPost] = []
        self._emulated = emulated
        super().__init__(group, posts)

    def _board(
        self, member: Member, kind: Post, rig: Rig, files: MemoryFiles, start_ms: int
    ) -> Stepper:
        if member.number > self._emulated:
            return super()._board(member, kind, rig, files, start_ms)
        board = board_for(member.axis, load_board("w5500-evb-pico"))
        self.chips.append(EmulatedPost(rig, files.stored, board))
        return cast("Stepper", self.chips[-1])

    def client(self, number: int = 1) -> Client:
        chip = self.chips[number - 1]
        assert chip.rig.ethernet and chip.rig.network
        port = chip.rig.network["port"]
        stream = TcpStream(chip.rig.ethernet, port, self.run_until, lambda: self.now_s)
        return Client(ModbusTransport(stream, tcp=True), chip.wiring["unit"])

    def step(self, most_us: int = SLICE_US) -> None:
        self._slice(min(most_us, SLICE_US))
