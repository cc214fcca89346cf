"""The host behind serial servers and Modbus TCP gateways."""

import itertools
import socket
import socketserver
import threading
import time
from contextlib import contextmanager, suppress

import pytest

from jackguard.hil.sim import Options, Simulator
from jackguard.host import Client, NoAnswer, Refused, connect
from jackguard.host.link.errors import Busy
from jackguard.host.records.database import Database
from jackguard.host.records.logger import Logger
from jackguard.host.records.recorder import Recorder
from jackguard.host.records.targets import Target
from support.axis_files import axis_with
from support.gateway import Gateway, SerialServer
from support.wire import framed


@pytest.fixture
def db(tmp_path):
    with Database(tmp_path / "plant.db", create=True) as opened:
        yield opened


def with_events(bench, count):
    axis = bench.client("service")
    while axis.status().last_event < count:
        axis.service_done("lubrication")
    return [event.sequence for event in axis.events().events]


def logged(db, poll):
    return [each.event.sequence for each in db.events.read(poll.axis.id, newest_first=False)]


@pytest.mark.parametrize(("trip_s", "remote"), [(0.25, True), (0.25, False), (0.7, True)])
def test_a_slow_round_trip_loses_no_event(bench, db, trip_s, remote):
    events = with_events(bench, 17)
    poll = Recorder(SerialServer(bench, trip_s).client(remote), set_clock=False).catch_up(db)
    assert (logged(db, poll), db.events.lost(poll.axis.id)) == (events, [])


def test_a_round_trip_that_grows_in_the_middle_swaps_no_replies(bench):
    events = with_events(bench, 30)
    server = SerialServer(bench)
    axis = server.client()
    for after, server.trip_s in zip(range(0, 28, 4), (0, 0.9, 0, 0.2, 1.5, 0.01, 0.4), strict=True):
        assert [event.sequence for event in axis.events(after, 4).events] == events[after:][:4]


def test_a_move_runs_over_a_slow_round_trip(bench):
    SerialServer(bench, 0.25).client().move(230)
    assert bench.machine.position_mm == pytest.approx(230, abs=0.1)


def test_a_later_run_fetches_what_an_earlier_one_booked_as_lost(bench, db):
    axis = bench.client()
    first = Recorder(axis, set_clock=False).catch_up(db)
    events = with_events(bench, 45)
    db.events.add(axis.identity().serial, [], 40, time.time())
    assert db.events.lost(first.axis.id)
    poll = Recorder(axis, set_clock=False).catch_up(db)
    assert (logged(db, poll), db.events.lost(poll.axis.id)) == (events, [])


def test_a_dead_device_is_asked_once_and_leaves_the_gateway_to_the_live_one(bench):
    gateway = Gateway(bench)
    transport = gateway.transport()
    for _ in range(3):
        with pytest.raises(NoAnswer, match=r"the gateway answers, and the board does not"):
            Client(transport, 2, patience_s=0.45).status()
        assert Client(transport, 1, patience_s=0.45).status().state == "ready"
    assert [unit for unit, _ in gateway.served].count(2) == 3


def test_the_logger_has_the_live_axis_beside_a_dead_one(bench, tmp_path):
    targets = [Target("tcp://gateway", 2), Target("tcp://gateway", 1)]
    logger = Logger(tmp_path / "plant.db", targets, opener=lambda *_: Gateway(bench).transport())
    logger.start(once=True)
    logger.wait()
    assert [state.in_contact for state in logger.states()] == [False, True]


def test_a_move_runs_beside_a_second_client_and_fills_no_queue(bench):
    gateway = Gateway(bench)
    gateway.pollers.append(gateway.connect())
    queued = []
    Client(gateway.transport()).move(
        260, watch=lambda _: queued.append(len(gateway.connection.requests))
    )
    assert bench.machine.position_mm == pytest.approx(260, abs=0.1)
    assert max(queued) == 0


def nth(number, value=True):
    calls = iter(range(1, 10**6))
    return lambda pdu: value if next(calls) == number else None


def test_a_move_outlasts_a_frame_that_a_gateway_loses_in_silence(bench):
    gateway = Gateway(bench)
    gateway.retries, gateway.reports, gateway.loses = 0, False, nth(10)
    Client(gateway.transport()).move(240)
    assert bench.machine.position_mm == pytest.approx(240, abs=0.1)


@pytest.mark.parametrize(
    ("number", "code"), [(1, 6), (2, 6), (3, 6), (4, 5), (7, 6), (8, 4), (9, 0x0A), (10, 0x0B)]
)
def test_one_passing_exception_ends_no_move(bench, number, code):
    gateway = Gateway(bench)
    gateway.refuse = nth(number, code)
    Client(gateway.transport()).move(210)
    assert bench.machine.position_mm == pytest.approx(210, abs=0.1)
    assert bench.machine.judge.starts == 1


@pytest.mark.parametrize("number", [1, 2])
def test_a_stop_gets_past_a_busy_gateway(bench, number):
    gateway = Gateway(bench)
    gateway.refuse = nth(number, 6)
    bench.client("service").start_jog(1)
    Client(gateway.transport()).stop()
    assert bench.client("service").status().outcome == "stopped"


def test_the_boards_own_busy_is_told_from_a_gateways(bench):
    gateway = Gateway(bench)
    gateway.refuse = nth(3, 6)
    axis = Client(gateway.transport())
    assert axis.events().events
    axis.start_jog(1)
    with pytest.raises(Busy):
        axis.events()


@pytest.mark.parametrize("code", [2, 6])
def test_any_failure_in_a_move_sends_a_stop_and_says_so(bench, code):
    gateway = Gateway(bench)
    gateway.refuse = lambda pdu: code if pdu[0] == 4 and bench.machine.position_mm > 205 else None
    with pytest.raises((NoAnswer, Refused), match=rf"exception {code}.*A stop was sent"):
        Client(gateway.transport()).move(380)
    bench.settle()
    assert bench.client("service").status().outcome == "stopped"


def test_a_stop_that_does_not_get_through_is_not_claimed(bench):
    gateway = Gateway(bench)
    gateway.refuse = lambda pdu: 0x0A if bench.machine.position_mm > 205 else None
    with pytest.raises(NoAnswer, match=r"no path.*0x0A.*stop did not get through") as caught:
        Client(gateway.transport()).move(380)
    assert "wires" not in str(caught.value)


@pytest.mark.parametrize("tcp", [False, True])
def test_a_deaf_connection_is_made_anew_within_15_s(bench, tcp):
    server = Gateway(bench) if tcp else SerialServer(bench)
    transport = server.transport() if tcp else server.client().transport
    axis = Client(transport, patience_s=0.45)
    axis.status()
    server.connection.deaf = True
    deadline_s = bench.now_s + 10
    while server.connection.deaf:
        with suppress(NoAnswer):
            axis.status()
        transport.sleep(1)
        assert bench.now_s < deadline_s
    assert axis.status().state == "ready"


@contextmanager
def closing_gateway(port, tcp, linger_s):
    """Ends each connection `linger_s` after one reply. Every fifth reply is lost with it."""
    served = itertools.count(1)

    class OneRequest(socketserver.BaseRequestHandler):
        def handle(self):
            request = self.request.recv(300)
            if not request:
                return
            with socket.create_connection(("127.0.0.1", port)) as board:
                board.sendall(framed(request[6:]) if tcp else request)
                reply = board.recv(300)
            if tcp:
                reply = request[:4] + (len(reply) - 2).to_bytes(2) + reply[:-2]
            if next(served) % 5:
                self.request.sendall(reply)
            time.sleep(linger_s)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), OneRequest) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"{'tcp' if tcp else 'socket'}://127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()


@pytest.mark.parametrize(("tcp", "linger_s"), [(True, 0), (True, 0.03), (False, 0), (False, 0.03)])
def test_a_gateway_that_closes_after_each_reply_has_each_command_act_once(tcp, linger_s):
    sim = Simulator(axis_with(), Options(speed=5, bench="lockstep"))
    port = int(sim.port.rpartition(":")[2])
    with sim.in_background(), closing_gateway(port, tcp, linger_s) as url, connect(url) as axis:
        for _ in range(3):
            axis.nudge(1)
        assert axis.status().starts == 3
    assert sim.bench.machine.position_mm == pytest.approx(203, abs=0.5)
