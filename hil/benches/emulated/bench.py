"""The firmware as `jackguard flash` installs it, on the emulated Pico, running a machine."""

from collections.abc import Callable, Mapping
from typing import Self

from jackguard.hil.benches.emulated import disk
from jackguard.hil.benches.emulated.harness import Harness
from jackguard.hil.benches.emulated.master import Master
from jackguard.hil.benches.emulated.pico import Pico
from jackguard.hil.benches.emulated.spi import SpiWire
from jackguard.hil.benches.emulated.usb import UsbStream
from jackguard.hil.benches.ethernet import TcpStream
from jackguard.hil.benches.flash import MemoryFiles
from jackguard.hil.benches.provision import provision
from jackguard.hil.from_axis import make_rig
from jackguard.hil.rig import Rig
from jackguard.host.axis import Axis
from jackguard.host.flash.boardfile import BoardFile, load_board, parse_board
from jackguard.host.link.client import Client
from jackguard.host.link.transport import ModbusTransport
from jackguard.shared.record import path

BAUD = 115200
_LONGEST_BOOT_S = 8.0
_TCP_STEP_US = 100


def fast_board(name: str = "pico") -> BoardFile:
    """That board, with its bus at BAUD."""
    board = load_board(name)
    text = board.text.replace(f"baud = {board.wiring()['baud']}", f"baud = {BAUD}")
    return parse_board(text, name)


class EmulatedBench:
    """Just switched on; `boot` waits for the firmware. `data` is the firmware's files.

    `files` stand in for what `jackguard flash` would install.
    `client` is on Ethernet if that is configured, else on the bus, else on USB.
    """

    def __init__(
        self,
        rig: Rig,
        data: Mapping[str, bytes] | None = None,
        board: BoardFile | None = None,
        *,
        usb: bool = False,
        files: Mapping[str, bytes] | None = None,
    ) -> None:
        board = board or fast_board()
        stored = {path(name): content for name, content in (data or {}).items()}
        self.wiring = board.wiring()
        self.rig = rig
        self.machine = rig.machine
        network = board.network()
        usb = usb or not (self.wiring["bus"] or network)
        self.pico = Pico({**(files or disk.flashed(board)), **stored}, usb=usb)
        self.harness = Harness(self.pico, self.wiring, rig)
        self.drive_transceiver = self.harness.drive
        self.usb = UsbStream(self.pico)
        self._host: Master | UsbStream | TcpStream = self.usb
        if self.wiring["bus"]:
            self._host = self.master = Master(self.pico, self.wiring)
        self._tcp = network is not None
        if network and board.model.ethernet:
            chip = rig.plug_in(network)
            SpiWire(self.pico, board.model.ethernet, chip)
            self._host = self.tcp = TcpStream(chip, network["port"], self._wait, self.usb.monotonic)
        self.client = Client(ModbusTransport(self._host, tcp=self._tcp), self.wiring["unit"])
        self.usb_client = Client(ModbusTransport(self.usb), self.wiring["unit"])

    @classmethod
    def ready(cls, axis: Axis, board: BoardFile | None = None, *, usb: bool = False) -> Self:
        """With the flash of a board that is commissioned, and homed at mid-stroke."""
        files = MemoryFiles()
        provision(axis, files)
        return cls(make_rig(axis), files.stored, board, usb=usb)

    @property
    def now_s(self) -> float:
        return self._host.monotonic()

    def run(self, seconds: float) -> None:
        self._host.sleep(seconds)

    def run_until(self, done: Callable[[], object], timeout_s: float) -> bool:
        return self.pico.run_until(done, 1e6 * timeout_s)

    def _wait(self, done: Callable[[], object], timeout_s: float) -> None:
        if self.rig.ethernet:
            self.rig.ethernet.advance(self.rig.now_us)  # what a client has sent arrives now
        self.pico.run_until(done, 1e6 * timeout_s, _TCP_STEP_US)

    def power_cut(self, off_s: float = 0.5) -> None:
        """Of the whole cabinet. `boot` waits for the firmware again."""
        self.pico.power_off()
        self.rig.power(False)
        self.run(off_s)
        self.rig.power(True)
        self.pico.power_on()

    def boot(self) -> None:
        """Run until the board tells a client that it has left its boot state."""
        if not self.wiring["bus"]:
            # Until the firmware runs, MicroPython would take a request for Ctrl-C.
            self.run_until(lambda: self.pico.mcu.watchdog.timer.enable, _LONGEST_BOOT_S)
        timeout_s = 0.02 if self.wiring["bus"] else 1.0
        asking = ModbusTransport(self._host, tcp=self._tcp, timeout_s=timeout_s)
        client = Client(asking, self.wiring["unit"], patience_s=_LONGEST_BOOT_S)
        end_s = self.now_s + _LONGEST_BOOT_S
        while client.status().state == "boot":
            if self.now_s > end_s:
                raise TimeoutError("the firmware stays in its boot state")
        # A board that is booting answers late, and these quick retries talk over its replies.
        if self.wiring["bus"] and not self._tcp:
            self.master.transceiver.lost_bytes = 0
            del self.master.transceiver.turns[:-1]
