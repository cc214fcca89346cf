"""Modbus TCP: which connection has which session, and whose turn it is.

There are more sockets than sessions, and one is kept listening. A connection gets its session with
its first whole request, so one that says nothing keeps nobody out. Each poll serves one request.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware import pack
from jackguard.firmware.interface import session
from jackguard.firmware.interface.modbus import tcp
from jackguard.firmware.network import w5500
from jackguard.firmware.network.station import Station
from jackguard.shared import codes, faults, registers

if TYPE_CHECKING:
    from jackguard.firmware.hal import Ethernet
    from jackguard.firmware.interface.commands import Commands
    from jackguard.firmware.interface.device import Device
    from jackguard.firmware.interface.status import Status

_SOCKETS = 6
_ALL = 0x3F
_IDLE_MS = 2000  # a client that has been silent for so long gives way to a new one
_DOWN_MS = 15_000  # a switch and a DHCP server may take so long after power-on


def _same_host(first: bytes | bytearray, at: int, second: bytearray) -> bool:
    high = pack.get16(first, at) == pack.get16(second, 0)
    return high and pack.get16(first, at + 2) == pack.get16(second, 2)


class TcpSession(session.Session):
    """It outlasts its connection, for a client that reads its ticket in one and uses it in the
    next. Only tickets and results do: access, the control word and a move's heartbeat do not.
    """

    def __init__(
        self, device: Device, commands: Commands, status: Status, port: Ethernet, source: int
    ) -> None:
        super().__init__(device, commands, status, port, source)
        self.host = bytearray(4)
        self.connected = False
        self._read_only = port.network["read_only"]

    def write(self, address: int, count: int, data: bytearray, at: int, broadcast: bool) -> int:
        if self._read_only:
            return registers.ILLEGAL_FUNCTION
        return session.Session.write(self, address, count, data, at, broadcast)

    def holds_axis(self) -> bool:
        axis = self._device.axis
        return axis is not None and (axis.holder == self.source or axis.held >> self.source & 1 > 0)

    def begin(self, peer: bytearray) -> None:
        self._device.access.lock(self.source)
        for at in range(0, len(self.control), 2):
            pack.put16(self.control, at, 0)
        self._low = self.rose = 0
        self.overtake()
        if not _same_host(self.host, 0, peer):
            pack.copy(self.host, 0, peer, 0, 4)
            pack.put16(self._taken, 2 * registers.TICKET, 0)
            self._answered = self._result = self._value = 0
            self._offer(self._ticket & self._mask)


class Connection:
    def __init__(self, socket: w5500.Socket) -> None:
        self.socket = socket
        self.session: TcpSession | None = None
        self.silent_ms = 0  # since it last listened or was served


class TcpServer:
    def __init__(self, device: Device, commands: Commands, status: Status, port: Ethernet) -> None:
        self.station = Station(port, device.board.serial)
        self.sessions = [
            TcpSession(device, commands, status, port, source)
            for source in range(codes.SOURCE_TCP_1, codes.SOURCE_END)
        ]
        self._by_age = list(self.sessions)  # the last to be freed comes last
        self._connections = [Connection(self.station.socket()) for _ in range(_SOCKETS)]
        self._framing = tcp.Framing(device.board.unit, self.station.scratch)
        self._network = port.network
        self._latch = device.store.latch
        self._image = status.image
        self._due = 0  # a bit for each socket that needs a look
        self._unswept = 0  # and for each that gets one in spare time: not all changes are news
        self._turn = self._down_ms = 0
        self._was_up = False

    def poll(self, elapsed_ms: int) -> None:
        station = self.station
        due = station.poll()
        if station.elapsed_ms or station.up != self._was_up:
            self._tend(station.elapsed_ms)
            return
        due = (due | self._due) & _ALL or self._unswept
        if due:
            turn = (self._turn + 1) % _SOCKETS
            while not due >> turn & 1:
                turn = (turn + 1) % _SOCKETS
            self._turn = turn
            self._unswept &= ~(1 << turn)
            more = self._attend(self._connections[turn])
            self._due = self._due & ~(1 << turn) | more << turn

    def _tend(self, elapsed_ms: int) -> None:
        up = self.station.up
        self._due = (self._due | self._unswept) * up
        self._unswept = _ALL * up
        self._was_up = up
        clients = 0
        for connection in self._connections:
            connection.silent_ms = min(connection.silent_ms + elapsed_ms, 0xFFFFFFF)
            if connection.socket.state == w5500.CLOSED:
                self._release(connection)
                self._due |= connection.socket.bit * up
            clients += connection.session is not None
        self._down_ms = 0 if up else min(self._down_ms + elapsed_ms, _DOWN_MS)
        self._latch.warn(faults.WARN_NETWORK_DOWN, self._down_ms == _DOWN_MS)
        image = self._image
        image[registers.IP_ADDRESS] = pack.get16(self.station.address, 8) * up
        image[registers.IP_ADDRESS + 1] = pack.get16(self.station.address, 10) * up
        image[registers.TCP_CLIENTS] = clients

    def _attend(self, connection: Connection) -> bool:
        """True if it needs another look."""
        socket = connection.socket
        before = socket.state
        news = socket.look()
        state = socket.state
        if state == w5500.ESTABLISHED or state == w5500.PEER_CLOSED:
            if before != w5500.ESTABLISHED and before != w5500.PEER_CLOSED:
                self._admit(connection)
                return True
            return self._serve(connection) or news
        self._release(connection)
        if state == w5500.CLOSED:
            socket.open(self._network["port"], True)
        elif state == w5500.OPENED:
            socket.listen()
        elif state == w5500.LISTENING:
            connection.silent_ms = 0
            return news
        elif connection.silent_ms < _IDLE_MS:
            self._keep_listening(connection)
            return news
        else:
            socket.close()  # a handshake that the other end does not finish
        return True

    def _admit(self, new: Connection) -> None:
        new.silent_ms = 0
        named = self._network["clients"]
        welcome = not named
        at = 0
        while at < len(named) and not welcome:
            welcome = _same_host(named, at, new.socket.peer)
            at += 4
        if welcome:
            self._keep_listening(new)
        else:
            new.socket.close()

    def _keep_listening(self, new: Connection) -> None:
        mute = None
        for other in self._connections:
            if other.socket.state <= w5500.LISTENING:
                return
            if not (other is new or other.session or (mute and mute.silent_ms >= other.silent_ms)):
                mute = other
        if mute:
            self._close(mute)

    def _serve(self, connection: Connection) -> bool:
        socket = connection.socket
        length = self._framing.fetch(socket)
        if length == tcp.INCOMPLETE:
            if socket.state == w5500.PEER_CLOSED:
                self._release(connection)
                socket.disconnect()
            return False
        if length == tcp.BROKEN or (socket.room < tcp.LONGEST and connection.silent_ms > _IDLE_MS):
            self._close(connection)
            return True
        if socket.room < tcp.LONGEST:
            return False  # it does not read its replies
        if connection.session or self._assign(connection):
            connection.silent_ms = 0
            self._framing.answer(socket, length, connection.session)
        return True

    def _assign(self, new: Connection) -> bool:
        """Give it a session, if there is one. False if one is about to be free."""
        peer = new.socket.peer
        chosen = None
        for free in self._by_age:
            usable = not (free.connected or free.holds_axis())
            if usable and (chosen is None or _same_host(free.host, 0, peer)):
                chosen = free
        if chosen is None:
            return not self._make_room()
        if chosen.stage != session.IDLE:
            return False
        chosen.begin(peer)
        chosen.connected = True
        new.session = chosen
        return True

    def _make_room(self) -> bool:
        oldest = None
        for other in self._connections:
            idle = other.session and other.silent_ms > _IDLE_MS and not other.session.holds_axis()
            if idle and not (oldest and oldest.silent_ms >= other.silent_ms):
                oldest = other
        if oldest:
            self._close(oldest)
        return oldest is not None

    def _close(self, connection: Connection) -> None:
        connection.socket.close()
        self._release(connection)
        self._due |= connection.socket.bit

    def _release(self, connection: Connection) -> None:
        freed = connection.session
        if freed:
            connection.session = None
            freed.connected = False
            by_age = self._by_age
            for at in range(by_age.index(freed), len(by_age) - 1):
                by_age[at] = by_age[at + 1]
            by_age[-1] = freed
