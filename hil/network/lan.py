"""A network that exists only in this process: a switch for datagrams, and a DHCP server."""

from jackguard.hil.network.w5500 import W5500, Address, Peer

BROADCAST = b"\xff" * 4
SERVER = bytes((192, 0, 2, 1))  # of a range that is kept for examples
_COOKIE = bytes((99, 130, 83, 99))
_DISCOVER, _OFFER, _REQUEST, _ACK, _NAK = 1, 2, 3, 5, 6


def _options(message: bytes) -> dict[int, bytes]:
    found, at = {}, 240
    while message[at] != 255:
        found[message[at]] = message[at + 2 : at + 2 + message[at + 1]]
        at += 2 + message[at + 1]
    return found


class Lan:
    def __init__(self) -> None:
        self.chips: list[W5500] = []
        self.pests: list[Peer] = []  # clients that a fault has brought
        self.serves_dhcp = True
        self.lease_s = 86_400
        self.first_host = 100
        self._known: list[bytes] = []  # MAC addresses

    def plug(self, chip: W5500) -> W5500:
        self.chips.append(chip)
        chip.transmit = self.carry
        return chip

    def carry(self, sender: W5500, port: int, target: Address, data: bytes) -> None:
        if target[1] == 67 and self.serves_dhcp and data[236:240] == _COOKIE:
            sender.deliver((SERVER, 67), 68, self._lease(data))
        for chip in self.chips:
            if chip is not sender and target[0] in (BROADCAST, chip.address):
                chip.deliver((sender.address, port), target[1], data)

    def _lease(self, request: bytes) -> bytes:
        """RFC 2131, 4.3."""
        options, mac = _options(request), request[28:34]
        if mac not in self._known:
            self._known.append(mac)
        address = SERVER[:3] + bytes((self.first_host + self._known.index(mac),))
        kind = _OFFER
        if options[53][0] == _REQUEST:
            kind = _ACK if options.get(50, request[12:16]) == address else _NAK
        given = {53: bytes((kind,)), 54: SERVER}
        if kind != _NAK:
            given |= {51: self.lease_s.to_bytes(4), 1: b"\xff\xff\xff\0", 3: SERVER}
        head = b"\2" + request[1:16] + (bytes(4) if kind == _NAK else address) + request[20:240]
        listed = (bytes((code, len(value))) + value for code, value in given.items())
        return head + b"\0" + b"".join(listed) + b"\xff"
