"""Serial ports and sockets. One that fails is opened again by the next request."""

import errno
import os
import re
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import serial
from serial.rs485 import RS485Settings

from jackguard.host.errors import BadInput, NoAnswer
from jackguard.host.language import msg
from jackguard.host.link.line import LineSettings
from jackguard.host.link.transport import HungUp, ModbusTransport, Transport

if sys.platform == "win32":
    _PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
else:
    import fcntl
    import termios

    _PORT_ERRORS = (OSError, termios.error)

# An ESP32 board resets while RTS is on without DTR. Windows, left to itself, switches them one
# after the other as a port opens and closes.
_WINDOWS = sys.platform == "win32"
_CONNECT_S = 2.0
_READ_SLICE_S = 0.002
_TURN_S = 1.0
_ONE_SHOTS = 2  # connections in a row that ended after one reply: then each request gets its own
_MODBUS_TCP_PORT = 502
_NETWORK_ADDRESS = re.compile(
    r"(?:(?:tcp|socket):/?)?((?:[\w.-]+|\[[\da-f:.]+\]):\d+|\d+(?:\.\d+){3}|localhost)", re.I
)
_DRIVER_FAILED = msg(
    "the adapter's driver has failed (Windows error {0}). Unplug the adapter and plug it in again; "
    "if that does not help, install another version of its driver."
)
_WINDOWS_CAUSES = {
    **dict.fromkeys((22, 31, 995), _DRIVER_FAILED),
    **dict.fromkeys((433, 1167), msg("the adapter is gone (Windows error {0}). Plug it in again.")),
    87: msg("the adapter does not take these line settings (Windows error {0})."),
    121: msg("the device does not respond (Windows error {0}). Is this a Bluetooth port?"),
}


def open_port(port: str, line: LineSettings | None = None) -> Transport:
    """Open a serial device, `socket://HOST:PORT` (RTU) or `tcp://HOST:PORT` (Modbus TCP)."""
    line = line or LineSettings()
    if not port.strip():
        raise BadInput(msg("the port's name is empty. `jackguard scan` finds the ports."))
    if (address_only := _NETWORK_ADDRESS.fullmatch(port.strip())) and not os.path.exists(port):
        host = address_only[1]
        raise BadInput(
            msg(
                "{0} is a network address, and needs its protocol: tcp://{1} for a Modbus TCP "
                "gateway, or socket://{2} for a serial server.",
                port,
                host,
                host if ":" in host else host + ":PORT",
            )
        )
    if "://" not in port:
        device = _SerialStream(port, line)
        return ModbusTransport(device, timeout_s=line.timeout_s, turn=device.turn)
    scheme, address = _parse_url(port)
    if line.rts:
        raise BadInput(
            msg("--rts needs a serial device. Set the keying in the server at {0}.", port)
        )
    stream = _SocketStream(port, address, line)
    return ModbusTransport(stream, tcp=scheme == "tcp", remote=True, timeout_s=line.timeout_s)


def is_pseudo_terminal(port: str) -> bool:
    path = os.path.realpath(port)
    return path.startswith("/dev/ttys" if sys.platform == "darwin" else "/dev/pts/")


def _parse_url(port: str) -> tuple[str, tuple[str, int]]:
    with suppress(ValueError):
        url = urlsplit(port)
        number = url.port or (_MODBUS_TCP_PORT if url.scheme == "tcp" and url.port is None else 0)
        if url.scheme in ("socket", "tcp") and url.hostname and number and url.path in ("", "/"):
            url.hostname.encode("idna")
            return url.scheme, (url.hostname, number)
    raise BadInput(
        msg("{0} is not a port. Give a serial device, socket://HOST:PORT or tcp://HOST:PORT.", port)
    )


class _WallClock:
    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    def monotonic(self) -> float:
        return time.perf_counter()  # time.monotonic() moves in steps of 16 ms on Windows


class _SerialStream(_WallClock):
    def __init__(self, port: str, line: LineSettings) -> None:
        self._pseudo = is_pseudo_terminal(port)
        self.name = port if self._pseudo else msg("{0} ({1})", port, line)
        self.char_s = line.char_s
        self._serial = serial.Serial(
            baudrate=line.baud,
            parity="N" if self._pseudo else line.parity,  # a pseudo-terminal refuses parity
            stopbits=line.stop_bits,
            timeout=_READ_SLICE_S,
            write_timeout=1.0,
        )
        self._serial.port = port
        self._rts = line.rts
        self._keyed = False  # by this program, for want of a driver that does it
        self._open()

    def _open(self) -> None:
        if self._serial.is_open:
            return
        try:
            if _WINDOWS:
                self._serial.dtr = self._serial.rts = False
            if self._rts:
                self._serial.rts = self._rts == "low"
            self._serial.open()
            if _WINDOWS:
                self._serial.dtr = True
                self._serial.rts = self._rts != "high"
        except (*_PORT_ERRORS, ValueError) as error:
            raise NoAnswer(
                msg("cannot open {0}: {1}", self._serial.port, _open_failure(error))
            ) from None
        if self._rts:
            self._start_keying(self._rts == "high")

    def _start_keying(self, sending: bool) -> None:
        """A driver lets go of the line on time; a program may be late."""
        try:
            self._serial.rs485_mode = RS485Settings(sending, not sending)
        except (*_PORT_ERRORS, ValueError, NotImplementedError):
            self._keyed = True
            try:
                with suppress(ValueError, NotImplementedError):
                    self._serial.rs485_mode = None
                self._serial.rts = not sending
            except _PORT_ERRORS:
                self.close()
                raise BadInput(
                    msg("{0} has no RTS line. Leave out --rts.", self._serial.port)
                ) from None

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        self._open()
        try:
            yield
        except _PORT_ERRORS as error:
            self.close()
            if cause := _windows_cause(error):
                raise NoAnswer(msg("lost {0}: {1}", self._serial.port, cause)) from None
            raise NoAnswer(
                msg("lost {0} ({1}). Check the cable.", self._serial.port, error)
            ) from None

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Lets `stop` or `status` in a second terminal share the port. Windows shares none."""
        if sys.platform == "win32":
            yield
            return
        deadline = self.monotonic() + _TURN_S
        with self._in_use():
            while True:
                with suppress(BlockingIOError):
                    fcntl.flock(self._serial.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                if self.monotonic() > deadline:
                    raise NoAnswer(msg("another program holds {0}. Close it.", self._serial.port))
                self.sleep(_READ_SLICE_S)
        try:
            yield
        finally:
            if self._serial.is_open:
                fcntl.flock(self._serial.fileno(), fcntl.LOCK_UN)

    def send(self, data: bytes) -> None:
        with self._in_use():
            if not self._keyed:
                self._serial.write(data)
                return
            self._serial.rts = self._rts == "high"
            try:
                self._serial.write(data)
                # The reply may start after 3.5 characters: a sleep or a drain would overshoot.
                sent_s = self.monotonic() + (len(data) + 1) * self.char_s
                while self.monotonic() < sent_s:
                    pass
            finally:
                self._serial.rts = self._rts == "low"

    def receive(self, timeout_s: float) -> bytes:
        deadline = self.monotonic() + timeout_s
        with self._in_use():
            while True:
                data = self._serial.read(self._serial.in_waiting or 1)
                if data or self.monotonic() >= deadline:
                    return data

    def close(self) -> None:
        if _WINDOWS and self._serial.is_open:
            with suppress(*_PORT_ERRORS):
                self._serial.rts = False
                self._serial.dtr = False
        with suppress(*_PORT_ERRORS):
            self._serial.close()


def _windows_cause(error: Exception) -> str | None:
    """pyserial gives it as text, and Python makes a PermissionError of several causes."""
    found = re.search(r"None, (\d+)\)", str(error))
    number = int(found[1]) if found else 0
    return _WINDOWS_CAUSES[number].format(number) if number in _WINDOWS_CAUSES else None


def _open_failure(error: Exception) -> str:
    if cause := _windows_cause(error):
        return cause
    number = getattr(error, "errno", None)
    if number == errno.ENOENT or "FileNotFoundError" in str(error):
        return msg("there is no such port. Plug the adapter in; `jackguard scan` finds the ports.")
    if number == errno.EBUSY or "PermissionError" in str(error):
        return msg("another program holds it. Close that program.")
    if number == errno.EACCES:
        return msg("permission denied. Join the group that owns the port, usually dialout.")
    return msg("{0}. Check that it is a serial port and takes these line settings.", error)


class _SocketStream(_WallClock):
    def __init__(self, name: str, address: tuple[str, int], line: LineSettings) -> None:
        self.name = name
        self.char_s = line.char_s
        self._address = address
        self._socket: socket.socket | None = None
        self._replies = 0  # on this connection
        self._awaited = False
        self._one_shots = 0
        self._open()

    def _open(self) -> socket.socket:
        if self._socket is None:
            try:
                self._socket = socket.create_connection(self._address, _CONNECT_S)
                self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            except OSError as error:
                raise NoAnswer(
                    msg(
                        "cannot connect to {0}: {1}. Check the address, and that the server runs.",
                        self.name,
                        error.strerror or error,
                    )
                ) from None
        return self._socket

    def _lost(self, cause: object) -> NoAnswer:
        kind = HungUp if self._replies else NoAnswer
        self._one_shots = self._one_shots + 1 if self._replies == 1 else 0
        self.close()
        return kind(msg("lost {0} ({1}). Check the network and the server.", self.name, cause))

    def send(self, data: bytes) -> None:
        if self._replies and self._one_shots >= _ONE_SHOTS:
            self.close()
        connection = self._open()
        self._awaited = True
        try:
            connection.settimeout(_CONNECT_S)
            connection.sendall(data)
        except OSError as error:
            raise self._lost(error) from None

    def receive(self, timeout_s: float) -> bytes:
        connection = self._open()
        try:
            connection.settimeout(timeout_s)
            data = connection.recv(4096)
        except TimeoutError:
            return b""
        except OSError as error:
            raise self._lost(error) from None
        if not data:
            lost = self._lost(msg("closed by the other end"))
            if self._awaited or not isinstance(lost, HungUp):
                raise lost
        self._replies += self._awaited
        self._awaited = False
        return data

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()
            self._socket = None
            self._replies = 0
