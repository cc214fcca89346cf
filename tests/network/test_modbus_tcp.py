"""The board's own Modbus TCP: the real driver on the simulated W5500."""

import shutil
import struct
import subprocess
from contextlib import closing
from ipaddress import IPv4Address

import pytest
from pymodbus.client import ModbusTcpClient

from jackguard.firmware.network.station import Station
from jackguard.hil.benches.ethernet import PLC, EthernetPort
from jackguard.hil.benches.micropython.process import MicroPython, find_interpreter
from jackguard.hil.network.lan import Lan
from jackguard.hil.network.w5500 import W5500
from jackguard.host import connect
from jackguard.host.axis.network import NetworkSettings
from jackguard.host.errors import BadInput, JackguardError, NoAnswer
from jackguard.shared import codes, registers
from support.axis_files import axis_with
from support.bench import ready_bench, running_sim
from support.tcp import Wire, adu, read_pdu, write_pdu

OTHER = bytes((192, 0, 2, 11))
STATUS = adu(read_pdu(0, 32))


def tcp_bench(processor=None, **settings):
    plc = {"link": "tcp", "address": "192.0.2.20/24"} | settings
    bench = ready_bench(axis_with(plc=plc), processor=processor)
    bench.run_until(bool, 0.3)
    return bench


@pytest.fixture
def bench():
    return tcp_bench()


def address(bench):
    return str(IPv4Address(bench.client().transport.read(1, 4, registers.IP_ADDRESS, 2)))


def start_jog(bench):
    client = bench.tcp_client()
    client.start_jog(1, 30)
    keep(bench, client, 1)
    assert bench.machine.moving
    return client


def idle(bench, seconds):
    for _ in range(4 * seconds):
        bench.run(0.25)


def keep(bench, client, seconds, meanwhile=bool):
    for _ in range(round(10 * seconds)):
        client.heartbeat()
        meanwhile()
        bench.run(0.1)


def test_it_is_off_until_it_is_configured():
    assert ready_bench().controller.network is None


def test_a_move_over_tcp_arrives(bench):
    assert bench.tcp_client().move(215).outcome == "arrived"
    assert bench.machine.position_mm == pytest.approx(215, abs=0.5)


def test_three_clients_have_a_session_each_and_a_fourth_is_told_to_wait(bench):
    wires = [Wire(bench) for _ in range(4)]
    assert len({wire.read(registers.NEXT_TICKET)[0] for wire in wires[:3]}) == 3
    assert wires[3].ask(read_pdu(0, 1)) == b"\x84\x06"
    for _ in range(25):
        wires[0].read(0), wires[2].read(0)
        bench.run(0.1)
    assert wires[3].read(registers.TCP_CLIENTS)  # the silent one has given way
    assert [wire.peer.dropped for wire in wires] == [False, True, False, False]


def test_a_ticket_is_of_no_use_to_another_client(bench):
    one, other = Wire(bench), Wire(bench)
    (ticket,) = one.read(registers.NEXT_TICKET)
    assert other.ask(write_pdu(2, codes.COMMAND_JOG, 0, 1, 0, ticket)) == b"\x90\x03"
    bench.run(0.5)
    assert bench.rig.still


@pytest.mark.parametrize("how", ["cable", "closed", "vanished", "deaf", "chip reset", "chip dead"])
def test_a_move_ends_as_with_a_lost_heartbeat_and_nobody_else_holds_it(bench, how):
    stream = start_jog(bench).transport._stream
    peer, chip = stream.peer, bench.rig.ethernet
    chip.linked, chip.dead = how != "cable", how == "chip dead"
    peer.finished, peer.vanished = how == "closed", how == "vanished"
    if how == "chip reset":
        chip.reset()
    if how == "deaf":
        peer.window = 0
    for _ in range(25):
        if how == "deaf":
            peer.send(adu(write_pdu(registers.HEARTBEAT, 0)))
        if stranger := chip.connect((PLC, 2), 502):
            stranger.send(adu(write_pdu(registers.HEARTBEAT, 0)))
            stranger.finished = True
        bench.run(0.1)
    status = bench.client().status()
    assert bench.rig.still and (status.outcome, status.faults) == ("heartbeat", ())
    chip.linked, chip.dead = True, False
    bench.run_until(bool, 0.5)
    assert bench.tcp_client().status().state == "ready"


def test_a_command_that_waited_in_a_pulled_cable_never_acts(bench):
    wire = Wire(bench)
    (ticket,) = wire.read(registers.NEXT_TICKET)
    bench.rig.ethernet.linked = False
    wire.peer.send(adu(write_pdu(2, codes.COMMAND_JOG, 0, 1, 0, ticket)))
    bench.run(1)
    bench.rig.ethernet.linked = True
    bench.run(1)
    assert wire.peer.dropped and bench.client().status().starts == 0


def test_a_ticket_that_a_scanner_repeats_is_never_offered_again(bench):
    wire = Wire(bench)
    (ticket,) = wire.read(registers.NEXT_TICKET)
    wire.ask(write_pdu(2, codes.COMMAND_NUDGE, 0, 500, 0, ticket))
    bench.settle()
    for _ in range(33):
        bench.power_cut(0.1, drive_too=False)
        assert Wire(bench).ask(write_pdu(2, codes.COMMAND_NUDGE, 0, 500, 0, ticket)) == b"\x90\x03"


@pytest.mark.parametrize("kind", ["flood", "deaf", "mute", "half a request", "handshake", "junk"])
def test_other_clients_hold_up_neither_a_move_nor_a_newcomer(bench, kind):
    client = start_jog(bench)
    chip = bench.rig.ethernet
    pest = Wire(bench, OTHER).peer

    def pester():
        if kind in ("flood", "deaf"):
            pest.send(STATUS * 200)
            pest.receive() if kind == "flood" else None
        elif peer := chip.connect((OTHER, 3), 502, finish=kind != "handshake"):
            peer.send({"half a request": STATUS[:9], "junk": b"GET / HTTP/1.1\r\n"}.get(kind, b""))

    keep(bench, client, 3, pester)
    assert bench.machine.moving
    assert bench.tcp_client(bytes((192, 0, 2, 12))).status().state == "jogging"


def test_split_and_merged_requests_are_answered_in_order(bench):
    peer = Wire(bench).peer
    requests = [read_pdu(64, 1), write_pdu(16, 0, 0, 0, 0, 0), read_pdu(0, 125), b"\x41"] * 2
    data = b"".join(adu(pdu, number) for number, pdu in enumerate(requests))
    for piece in (*(data[n : n + 1] for n in range(40)), data[40:]):
        peer.send(piece)
        bench.run(0.01)
    bench.run(0.1)
    replies, found = peer.receive(), []
    while replies:
        number, _, length = struct.unpack_from(">HHH", replies)
        found.append((number, length, replies[7]))
        replies = replies[6 + length :]
    shapes = [(5, 4), (6, 16), (253, 4), (3, 0xC1)] * 2
    assert found == [(number, *shape) for number, shape in enumerate(shapes)]


@pytest.mark.parametrize("pdu", [b"\4", b"\4\0\0\0\1\0", b"\x10\0\x10\0\1", b"\6\0", b"\x84\1"])
def test_a_request_of_the_wrong_length_gets_an_exception(bench, pdu):
    assert Wire(bench).ask(pdu) == bytes((pdu[0] | 0x80, 3))


def test_it_answers_to_its_own_address_and_to_0_and_255(bench):
    wire = Wire(bench)
    assert [wire.ask(read_pdu(64, 1), unit)[0] for unit in (1, 0, 255, 2)] == [4, 4, 4, 0x84]


def test_access_by_code_stays_with_its_connection(bench):
    bench.client().set_code(123456)
    bench.machine.panel.service_key = False
    bench.run(0.1)
    first = bench.tcp_client()
    first.unlock(123456)
    assert first.status().access and not bench.tcp_client().status().access
    first.transport.close()
    bench.run(0.1)
    assert not bench.tcp_client().status().access


def test_only_named_clients_get_in():
    bench = tcp_bench(clients=["192.0.2.99", "192.0.2.10"])
    assert bench.tcp_client().status().state == "ready"
    with pytest.raises(NoAnswer):
        bench.tcp_client(OTHER).status()


def test_read_only_refuses_every_write():
    bench = tcp_bench(read_only=True)
    client = bench.tcp_client()
    with pytest.raises(JackguardError, match="read_only"):
        client.move(210)
    assert Wire(bench).ask(b"\6\0\x10\0\1") == b"\x86\1"
    assert client.status().starts == 0


def test_dhcp_gets_keeps_and_loses_an_address():
    bench = tcp_bench(address="dhcp")
    lan = bench.rig.lan
    assert address(bench) == "192.0.2.100"
    lan.lease_s = 60
    bench.power_cut()
    wire = Wire(bench)
    for _ in range(100):
        bench.run(2)
        wire.read(0)  # on one connection, through several renewals
    lan.first_host = 150
    idle(bench, 45)
    assert address(bench) == "192.0.2.150" and wire.peer.dropped
    lan.serves_dhcp = False
    idle(bench, 80)
    assert address(bench) == "0.0.0.0" and "network_down" in bench.client().status().warnings
    lan.serves_dhcp = True
    idle(bench, 20)
    assert "network_down" not in bench.tcp_client().status().warnings


def test_two_stations_exchange_datagrams():
    lan, now = Lan(), [0]
    ends = []
    for host in (1, 2):
        network = NetworkSettings(address=f"192.0.2.{host}").network()
        station = Station(EthernetPort(lan.plug(W5500()), network, lambda: now[0]), bytes([host]))
        socket = station.socket()
        station.poll()
        assert station.up
        socket.open(5020, False)
        ends.append(socket)
    into = bytearray(600)
    for size in (1, 9, 300, 600) * 3:
        data = bytearray(n % 251 for n in range(size))
        ends[0].look()
        assert ends[0].send_to(bytes((192, 0, 2, 2, 0x13, 0x9C)), data, size)
        ends[1].look()
        assert into[: ends[1].receive_from(into)] == data and ends[1].peer[3] == 1


@pytest.mark.parametrize(
    ("plc", "named"),
    [
        ({"address": "192.0.2.300"}, "no IPv4 address"),
        ({"address": "192.0.2.0/24"}, "whole network"),
        ({"address": "192.0.2.5/40"}, "prefix"),
        ({"address": "192.0.2.5", "gateway": "10.0.0.1"}, "outside"),
        ({"clients": ["plc"]}, "no IPv4 address"),
        ({"link": "rs485", "read_only": True}, 'only with link = "tcp"'),
    ],
)
def test_bad_settings_name_their_cause(plc, named):
    with pytest.raises(BadInput, match=named):
        axis_with(plc={"link": "tcp"} | plc)


@pytest.mark.skipif(find_interpreter() is None, reason="no MicroPython for this system")
def test_on_micropython_a_move_over_tcp_allocates_nothing():
    with tcp_bench(MicroPython(), address="dhcp") as bench:
        client = start_jog(bench)
        before = bench.processor.heap_bytes(collect=False)
        keep(bench, client, 1, lambda: Wire(bench).once(read_pdu(0, 32)))
        assert bench.machine.moving and bench.processor.heap_bytes(collect=False) == before


def test_real_clients_reach_it_through_the_simulator(tmp_path):
    with running_sim(tmp_path, "--listen", 0, "--tcp-listen", 0, "--speed", 5) as sim:
        port = int(sim.ready["tcp"].removeprefix("tcp://127.0.0.1:"))
        with closing(ModbusTcpClient("127.0.0.1", port=port)) as plc:
            with connect(sim.ready["tcp"]) as axis:
                assert axis.move(205).outcome == "arrived"
            high, low = plc.read_input_registers(registers.POSITION_UM, count=2).registers
            assert high << 16 | low == pytest.approx(205_000, abs=500)
        if shutil.which("mbpoll"):
            words = f"mbpoll -m tcp -p {port} -0 -t 3 -r {registers.MAGIC} -1 127.0.0.1".split()
            assert str(registers.MAGIC_JG) in subprocess.check_output(words, text=True)
