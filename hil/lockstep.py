"""The lockstep bench, as tests and users' scripts build it from an axis."""

import copy
from typing import Self

from jackguard.firmware.hal import Files
from jackguard.hil.benches.ethernet import PLC, TcpStream
from jackguard.hil.benches.flash import MemoryFiles
from jackguard.hil.benches.processor import Processor
from jackguard.hil.benches.provision import provision
from jackguard.hil.benches.stepping import (
    BOOT_US,
    EDGE_US,
    JUMP_US,
    NEAR_WRAP_MS,
    WAKE_S,
    PortName,
    Stepper,
)
from jackguard.hil.benches.stream import bench_client
from jackguard.hil.from_axis import make_rig
from jackguard.hil.machine import MachineSpec
from jackguard.host.axis import Axis
from jackguard.host.link.client import Client
from jackguard.host.link.transport import ModbusTransport
from jackguard.shared.wiring import Wiring

__all__ = ["BOOT_US", "EDGE_US", "JUMP_US", "NEAR_WRAP_MS", "WAKE_S", "Bench", "PortName"]


class Bench(Stepper):
    @classmethod
    def blank(
        cls,
        axis: Axis,
        spec: MachineSpec | None = None,
        *,
        seed: int = 0,
        position_mm: float | None = None,
        files: Files | None = None,
        processor: Processor | None = None,
        start_ms: int = 0,
        unit: int = 1,
        wiring: Wiring | None = None,
    ) -> Self:
        """The axis's machine, with a board that holds nothing but `files`."""
        rig = make_rig(axis, spec, seed=seed, position_mm=position_mm)
        return cls(rig, files, processor=processor, start_ms=start_ms, unit=unit, wiring=wiring)

    @classmethod
    def ready(
        cls,
        axis: Axis,
        spec: MachineSpec | None = None,
        *,
        seed: int = 0,
        files: Files | None = None,
        processor: Processor | None = None,
        start_ms: int = 0,
        unit: int = 1,
        wiring: Wiring | None = None,
    ) -> Self:
        """Commissioned and homed at mid-stroke, cold, and with no duty used."""
        files = MemoryFiles() if files is None else files
        provision(axis, files)
        return cls.blank(
            axis,
            spec,
            seed=seed,
            files=files,
            processor=processor,
            start_ms=start_ms,
            unit=unit,
            wiring=wiring,
        )

    def clone(self) -> Self:
        """A copy of the rig at rest, whose board boots from a copy of the flash."""
        board = self.board
        if not isinstance(board.files, MemoryFiles) or self.machine.moving:
            raise ValueError("only a bench at rest on MemoryFiles can be cloned")
        rig = copy.deepcopy(self.rig, {id(self.machine.trace): None})
        rig.outputs(0)
        files = MemoryFiles(board.files.stored)
        return type(self)(rig, files, start_ms=board.start_ms, unit=board.unit, serial=board.serial)

    def client(self, port: PortName = "bus", code: int | None = None) -> Client:
        """The host's own client. Its waits and time-outs run this bench."""
        return bench_client(self, self.port(port), code)

    def tcp_stream(self, host: bytes = PLC) -> TcpStream:
        """A connection from this address to the board's Ethernet, made with its first request."""
        port = self.board.ethernet
        if port is None:
            raise ValueError('this board has no Ethernet: set plc.link = "tcp"')
        return TcpStream(port.chip, port.network["port"], self.run_until, lambda: self.now_s, host)

    def tcp_client(self, host: bytes = PLC, code: int | None = None) -> Client:
        return Client(ModbusTransport(self.tcp_stream(host), tcp=True), self.board.unit, code=code)
