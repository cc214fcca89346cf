"""WIZnet's W5500 as its SPI port shows it, written from the data sheet (version 1.1, 2 to 4).

TCP itself is not simulated: a `Peer` is the other end of a connection that the chip has made.
What the data sheet forbids raises Misuse.
"""

from collections.abc import Callable

BUFFER = 2048
MR, CR, IR, SR, PORT, DIPR, DPORT = 0x00, 0x01, 0x02, 0x03, 0x04, 0x0C, 0x10
TX_FSR, TX_RD, TX_WR, RX_RSR, RX_RD, RX_WR, KPALVTR = 0x20, 0x22, 0x24, 0x26, 0x28, 0x2A, 0x2F
SHAR, SIPR, SIR, RTR, RCR, PHYCFGR, VERSIONR = 0x09, 0x0F, 0x17, 0x19, 0x1B, 0x2E, 0x39
OPEN, LISTEN, DISCON, CLOSE, SEND, RECV = 0x01, 0x02, 0x08, 0x10, 0x20, 0x40
CONNECTED, DISCONNECTED, RECEIVED, TIMED_OUT, SENT = 1, 2, 4, 8, 16
CLOSED, INIT, LISTENING, SYNRECV, ESTABLISHED = 0x00, 0x13, 0x14, 0x16, 0x17
FIN_WAIT, CLOSE_WAIT, LAST_ACK, UDP = 0x18, 0x1C, 0x1D, 0x22
_WRITABLE = {
    MR,
    PORT,
    PORT + 1,
    *range(DIPR, DPORT + 2),
    TX_WR,
    TX_WR + 1,
    RX_RD,
    RX_RD + 1,
    KPALVTR,
}
_FIRST_POINTER = 0xFFE0  # they start anywhere, and wrap

Address = tuple[bytes, int]


class Misuse(AssertionError):
    pass


class Peer:
    """A client's end of a connection. It takes at most `window` bytes that it has not read."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self.window = 4096
        self.unsent = bytearray()
        self.unread = bytearray()
        self.finished = False  # it sends no more
        self.vanished = False  # without a word
        self.dropped = False  # by the chip

    def send(self, data: bytes) -> None:
        self.unsent += data

    def receive(self) -> bytes:
        data = bytes(self.unread)
        self.unread.clear()
        return data


class _Socket:
    def __init__(self) -> None:
        self.registers = bytearray(0x30)
        self.tx = bytearray(BUFFER)
        self.rx = bytearray(BUFFER)
        self.peer: Peer | None = None
        self.rewind()

    def rewind(self) -> None:
        self.freed = self.send_end = _FIRST_POINTER  # as of the last RECV, and the last SEND
        self.sending = self.has_sent = False
        self.heard_us = 0
        for pointer in (TX_RD, TX_WR, RX_RD, RX_WR):
            self[pointer] = _FIRST_POINTER

    def __getitem__(self, register: int) -> int:
        return self.registers[register] << 8 | self.registers[register + 1]

    def __setitem__(self, register: int, value: int) -> None:
        self.registers[register : register + 2] = (value & 0xFFFF).to_bytes(2)

    @property
    def state(self) -> int:
        return self.registers[SR]

    @property
    def room(self) -> int:
        return BUFFER - (self[RX_WR] - self.freed & 0xFFFF)

    @property
    def unsent(self) -> int:
        return self.send_end - self[TX_RD] & 0xFFFF

    def enter(self, state: int, flag: int = 0) -> None:
        self.registers[SR] = state
        self.registers[IR] |= flag
        if state == CLOSED and self.peer:
            self.peer.dropped = True
            self.peer = None

    def store(self, data: bytes | bytearray) -> None:
        for n, byte in enumerate(data, self[RX_WR]):
            self.rx[n % BUFFER] = byte
        self[RX_WR] += len(data)
        self.registers[IR] |= RECEIVED

    def take(self, most: int) -> bytes:
        start, count = self[TX_RD] % BUFFER, min(most, self.unsent)
        self[TX_RD] += count
        if self.sending and not self.unsent:
            self.sending = False
            self.registers[IR] |= SENT
        return bytes((self.tx + self.tx)[start : start + count])


class W5500:
    """`transmit` gets each datagram: this chip, the sender's port, where it goes, and its bytes."""

    def __init__(self) -> None:
        self.linked = True
        self.dead = False
        self.now_us = 0
        self.transmit: Callable[[W5500, int, Address, bytes], None] | None = None
        self._sockets: list[_Socket] = []
        self.reset()

    def reset(self) -> None:
        for socket in self._sockets:
            socket.enter(CLOSED)
        self._sockets = [_Socket() for _ in range(8)]
        self._common = bytearray(0x40)
        self._common[RTR : RCR + 1] = b"\x07\xd0\x08"
        self._common[VERSIONR] = 4

    @property
    def address(self) -> bytes:
        return bytes(self._common[SIPR : SIPR + 4])

    @property
    def busy(self) -> bool:
        """Something waits for the processor."""
        return not self.dead and any(
            socket.registers[IR]
            or socket.state == INIT
            or (socket.peer and self.linked and socket.peer.unsent and socket.room)
            for socket in self._sockets
        )

    # The network's side

    def connect(self, address: Address, port: int, *, finish: bool = True) -> Peer | None:
        """None if the chip refuses. Without `finish`, the handshake is left half done."""
        for socket in self._sockets if self.linked and not self.dead else ():
            if socket.state == LISTENING and socket[PORT] == port and any(self.address):
                peer = socket.peer = Peer(address)
                peer.vanished = not finish
                socket.registers[DIPR : DIPR + 4] = address[0]
                socket[DPORT] = address[1]
                socket.heard_us = self.now_us
                socket.enter(ESTABLISHED if finish else SYNRECV, CONNECTED * finish)
                return peer
        return None

    def deliver(self, sender: Address, port: int, data: bytes) -> None:
        """A datagram. One that finds no room is lost."""
        for socket in self._sockets if self.linked else ():
            if socket.state == UDP and socket[PORT] == port and len(data) + 8 <= socket.room:
                socket.store(sender[0] + sender[1].to_bytes(2) + len(data).to_bytes(2) + data)

    def advance(self, now_us: int) -> None:
        self.now_us = now_us
        for socket in self._sockets:
            if socket.peer:
                self._carry(socket, socket.peer)

    def _carry(self, socket: _Socket, peer: Peer) -> None:
        if peer.vanished or not self.linked:
            probe_us = 5_000_000 * socket.registers[KPALVTR] * socket.has_sent
            owed = socket.unsent or socket.state not in (ESTABLISHED, CLOSE_WAIT)
            retry_us = 100 * int.from_bytes(self._common[RTR:RCR])
            patience_us = retry_us * ((2 << self._common[RCR]) - 1) + (0 if owed else probe_us)
            if (owed or probe_us) and self.now_us - socket.heard_us > patience_us:
                socket.enter(CLOSED, TIMED_OUT)
            return
        socket.heard_us = self.now_us
        if socket.unsent:
            peer.unread += socket.take(max(peer.window - len(peer.unread), 0))
        if socket.state == ESTABLISHED:
            if count := min(socket.room, len(peer.unsent)):
                socket.store(peer.unsent[:count])
                del peer.unsent[:count]
            if peer.finished and not peer.unsent:
                socket.enter(CLOSE_WAIT, DISCONNECTED)
        elif socket.state in (FIN_WAIT, LAST_ACK) and not socket.unsent:
            socket.enter(CLOSED, DISCONNECTED)

    # The processor's side

    def exchange(self, frame: bytes) -> bytes:
        """One frame of variable length: what comes back while these bytes go out."""
        if self.dead:
            return bytes(len(frame))
        address, block, count = frame[0] << 8 | frame[1], frame[2] >> 3, len(frame) - 3
        if frame[2] & 3 or (block and not block & 3):
            raise Misuse(f"control byte {frame[2]:#x}")
        if frame[2] & 4:
            self._write(block, address, frame[3:])
            return b"\1\2\3" + bytes(count)
        return b"\1\2\3" + bytes(self._read(block, address, count)).ljust(count, b"\0")

    def _read(self, block: int, address: int, count: int) -> bytearray:
        if not block:
            self._common[SIR] = sum(1 << n for n, s in enumerate(self._sockets) if s.registers[IR])
            self._common[PHYCFGR] = 0xBF if self.linked else 0xB8
            return self._common[address : address + count]
        socket = self._sockets[block >> 2]
        if block & 3 == 1:
            socket[TX_FSR] = BUFFER - socket.unsent
            socket[RX_RSR] = BUFFER - socket.room
            return socket.registers[address : address + count]
        memory = socket.tx if block & 3 == 2 else socket.rx
        return (memory + memory)[address % BUFFER :][:count]

    def _write(self, block: int, address: int, data: bytes) -> None:
        if not block:
            if not 0 < address <= address + len(data) <= RCR + 1:
                raise Misuse(f"a write to common register {address:#x}")
            self._common[address : address + len(data)] = data
            return
        socket = self._sockets[block >> 2]
        for at, byte in enumerate(data, address):
            if block & 3 == 2:
                if (at - socket[TX_RD]) % BUFFER < socket.unsent:
                    raise Misuse("bytes that were not yet sent are overwritten")
                socket.tx[at % BUFFER] = byte
            elif block & 3 == 3 or not (at in _WRITABLE or at in (CR, IR)):
                raise Misuse(f"a write to {at:#x} in block {block}")
            elif at == CR:
                self._command(socket, byte)
            else:
                socket.registers[at] = socket.registers[at] & ~byte if at == IR else byte

    def _command(self, socket: _Socket, command: int) -> None:
        state = socket.state
        if command == OPEN:
            socket.enter(CLOSED)
            socket.rewind()
            socket.enter({1: INIT, 2: UDP}[socket.registers[MR] & 15])
        elif command == CLOSE:
            socket.enter(CLOSED)
        elif command == LISTEN and state == INIT:
            socket.enter(LISTENING)
        elif command == DISCON and state in (ESTABLISHED, CLOSE_WAIT):
            socket.enter(FIN_WAIT if state == ESTABLISHED else LAST_ACK)
        elif command == RECV:
            if socket[RX_RD] - socket.freed & 0xFFFF > BUFFER - socket.room:
                raise Misuse("more was read than had arrived")
            socket.freed = socket[RX_RD]
            socket.registers[IR] |= RECEIVED * (socket.room < BUFFER)
        elif command == SEND and state in (ESTABLISHED, CLOSE_WAIT, UDP):
            self._send(socket)
        if socket.peer:
            self._carry(socket, socket.peer)

    def _send(self, socket: _Socket) -> None:
        if socket.sending:
            raise Misuse("SEND before the last one was over")
        socket.send_end = socket[TX_WR]
        socket.sending = socket.has_sent = True
        if socket.state == UDP:
            data = socket.take(BUFFER)
            if self.linked and self.transmit:
                target = (bytes(socket.registers[DIPR : DIPR + 4]), socket[DPORT])
                self.transmit(self, socket[PORT], target, data)
