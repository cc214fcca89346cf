"""Modbus TCP by hand, on a bench's simulated W5500."""

import struct

from jackguard.hil.benches.ethernet import PLC


def adu(pdu, number=7, unit=1):
    return struct.pack(">HHHB", number, 0, len(pdu) + 1, unit) + pdu


def read_pdu(address, count):
    return struct.pack(">BHH", 4, address, count)


def write_pdu(address, *words):
    return struct.pack(f">BHHB{len(words)}H", 16, address, len(words), 2 * len(words), *words)


class Wire:
    def __init__(self, bench, host=PLC):
        self.bench = bench
        self.peer = bench.rig.ethernet.connect((host, 1), 502)
        assert self.peer, "nothing listens"

    def ask(self, pdu, unit=1):
        self.peer.send(adu(pdu, unit=unit))
        assert self.bench.run_until(lambda: self.peer.unread, 0.2)
        reply = self.peer.receive()
        assert reply == adu(reply[7:], unit=unit)
        return reply[7:]

    def once(self, pdu):
        self.ask(pdu)
        self.peer.finished = True

    def read(self, address, count=1):
        return struct.unpack(f">{count}H", self.ask(read_pdu(address, count))[2:])
