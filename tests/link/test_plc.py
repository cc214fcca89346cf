"""A PLC on the bus: tickets, the control word and the mirror, judged by what the machine did."""

import struct

import pytest

from jackguard.hil.benches.micropython.process import MicroPython, find_interpreter
from jackguard.shared import codes, record, registers
from support.axis_files import axis_with
from support.bench import ready_bench
from support.wire import framed, read, words, write_many, write_one

UP, DOWN, GO, HOME, RESET, STOP = (1 << bit for bit in range(6))


def inputs(bench, address, count=1, function=4):
    reply = bench.request(read(1, address, count, function))
    assert reply[1] == function, reply
    return struct.unpack(f">{count}H", reply[3:-2])


def command(bench, number, argument, ticket=None, first=registers.COMMAND):
    ticket = inputs(bench, registers.NEXT_TICKET)[0] if ticket is None else ticket
    block = struct.pack(">HHHiHH", 0, 0, number, argument, 0, ticket)
    return write_many(1, first, block[2 * first :])


def repeat(bench, frame, seconds):
    for _ in range(round(seconds * 10)):
        bench.request(frame() if callable(frame) else frame)
        bench.run(0.1)


class Plc:
    """Writes its outputs and reads the status in one request of function 23, every 50 ms."""

    def __init__(self, bench):
        self.bench = bench
        self.word = self.life = self.percent = self.target_mm = 0
        self.alive = True
        self.positions = []
        self.cycle()

    def cycle(self):
        self.life += self.alive
        outputs = struct.pack(">HiHH", self.word, self.target_mm * 1000, self.percent, self.life)
        reply = self.bench.request(framed(1, 23, words(100, 32, 16, 5), 10, outputs))
        self.status = struct.unpack(">32H", reply[3:-2])
        self.flags = {flag.name for flag in registers.FLAGS if self.status[1] >> flag.number & 1}
        self.result = codes.RESULTS[self.status[registers.RESULT]].name
        self.bench.run(0.05)
        self.positions.append(self.bench.machine.position_mm)

    def run(self, seconds, **outputs):
        vars(self).update(outputs)
        for _ in range(round(seconds * 20)):
            self.cycle()

    def finish(self, **outputs):
        self.run(0.3, **outputs)
        for _ in range(2000):
            if "in_motion" not in self.flags:
                return self.run(0.3)
            self.cycle()
        raise AssertionError("it keeps moving")


@pytest.fixture
def plc(bench):
    return Plc(bench)


@pytest.mark.parametrize("first", [registers.COMMAND, registers.HEARTBEAT])
@pytest.mark.parametrize(
    ("number", "argument", "ticket"),
    [(codes.COMMAND_JOG, -1, None), (0, 0, None), (0, 0, 0), (codes.COMMAND_RESET, 0, None)],
)
@pytest.mark.parametrize("anew", [False, True])
def test_only_the_accepted_command_keeps_its_move_alive(
    bench, first, number, argument, ticket, anew
):
    repeat(bench, command(bench, codes.COMMAND_JOG, 1, first=first), 2)
    assert bench.machine.moving

    def other():
        return command(bench, number, argument, ticket, first)

    repeat(bench, other if anew else other(), 1.2)
    assert inputs(bench, registers.OUTCOME) == (codes.OUTCOME_HEARTBEAT,)


@pytest.mark.parametrize("heard", [False, True], ids=["accepted", "cut-off-before"])
def test_a_ticket_of_an_earlier_boot_never_starts_the_axis(bench, heard):
    frame = command(bench, codes.COMMAND_NUDGE, 1000)
    if heard:
        bench.power_cut()
    repeat(bench, frame, 2)
    starts = bench.machine.judge.starts
    assert starts == (not heard)
    first = bench.client().counters()["boots"] - heard
    for later in (32, 64, 32 * 1023, 65536, 2 * 32 * 1023):
        bench.controller.store.words[record.BOOTS] = first + later - 1
        bench.controller.save()
        bench.power_cut()
        inputs(bench, 0, 32)
        assert bench.request(frame) == framed(1, 0x90, 3)
        bench.run(1)
    assert bench.machine.judge.starts == starts
    bench.client().move(205)


def test_a_repeated_ticket_is_left_out_while_another_master_uses_up_the_rest(bench):
    frame = command(bench, codes.COMMAND_NUDGE, 1000)
    repeat(bench, frame, 2)
    for cut in range(1, 41):
        bench.power_cut()
        inputs(bench, 0, 32)
        # The boot's number in the ticket comes round at the 32nd.
        for _ in range(1030 if cut == 32 else 1):
            bench.request(command(bench, codes.COMMAND_LOCK, 0))
            assert bench.request(frame) == framed(1, 0x90, 3)
            bench.run(0.02)
    assert bench.machine.judge.starts == 1


@pytest.mark.parametrize(("first", "count"), [(0, 7), (1, 6), (2, 5), (16, 5), (0, 21)])
def test_an_io_scanners_zeros_are_idle(bench, first, count):
    def scan(_):
        assert bench.request(write_many(1, first, bytes(2 * count))) == framed(
            1, 16, words(first, count)
        )

    scan(None)
    bench.client("service").move(210, watch=scan)
    assert bench.machine.position_mm == pytest.approx(210, abs=0.1)


def test_a_zero_in_the_stop_register_alone_still_stops(bench):
    bench.client("service").start_jog(1)
    bench.request(write_one(1, registers.STOP, 0))
    bench.settle()
    assert bench.client().status().outcome == "stopped"


def test_the_mirror_and_reads_across_gaps_show_the_same_registers(bench):
    axis = bench.client()
    whole = inputs(bench, 0, 125) + inputs(bench, 125, 75)
    assert inputs(bench, 100, 125, 3) + inputs(bench, 225, 75, 3) == whole
    assert inputs(bench, 0, 125, 3)[21:] == (0,) * 79 + whole[:25]
    assert whole[registers.MAGIC] == registers.MAGIC_JG
    assert whole[registers.COUNTERS + 1] == axis.counters()["boots"]
    assert whole[93:100] == (0,) * 7
    assert bench.request(read(1, 299, 2, 3)) == framed(1, 0x83, 2)
    assert bench.request(write_one(1, 100, 1)) == framed(1, 0x86, 2)


def test_go_reaches_its_target_and_the_status_bits_follow(bench, plc):
    plc.run(0.3)
    assert plc.flags & {"ready", "in_motion", "in_position", "inhibited", "fault"} == {"ready"}
    plc.run(1, word=GO, target_mm=230)
    assert {"ready", "in_motion"} <= plc.flags
    plc.finish(word=0)
    assert bench.machine.position_mm == pytest.approx(230, abs=0.1)
    assert "in_position" in plc.flags
    plc.target_mm = 240
    plc.cycle()
    assert "in_position" not in plc.flags
    plc.run(1)
    assert bench.machine.judge.starts == 1


@pytest.mark.parametrize(("target_mm", "starts"), [(300, 1), (245, 1), (190, 2), (216, 2)])
@pytest.mark.parametrize("pulsed", [False, True])
def test_a_new_target_in_a_move_is_followed(bench, plc, target_mm, starts, pulsed):
    plc.run(0.2, word=GO, target_mm=260)
    plc.word = 0 if pulsed else GO
    while bench.machine.position_mm < 215:
        plc.cycle()
    plc.finish(word=GO, target_mm=target_mm)
    assert bench.machine.position_mm == pytest.approx(target_mm, abs=0.1)
    assert bench.machine.judge.starts == starts
    assert max(plc.positions) < max(target_mm + 0.2, 235)
    assert {"in_position", "ready"} <= plc.flags


def test_a_target_that_creeps_ahead_in_every_cycle_is_followed_in_one_move(bench, plc):
    for target_mm in range(220, 300):
        plc.run(0.05, word=GO, target_mm=target_mm)
    plc.finish()
    assert bench.machine.position_mm == pytest.approx(299, abs=0.1)
    assert bench.machine.judge.starts == 1


def test_without_go_a_new_target_waits_for_the_next_edge(bench, plc):
    plc.run(0.5, word=GO, target_mm=230)
    plc.finish(word=0, target_mm=100)
    assert bench.machine.position_mm == pytest.approx(230, abs=0.1)


def test_a_new_target_beyond_a_limit_ends_the_move(bench, plc):
    plc.run(1.5, word=GO, target_mm=300)
    plc.finish(target_mm=5000)
    assert (plc.result, bench.machine.judge.starts) == ("beyond_limit", 1)
    assert bench.machine.position_mm < 260


def test_new_targets_gain_no_duty_and_a_refused_one_does_not_start_later():
    bench = ready_bench(axis_with(duty={"window_s": 55}))
    plc = Plc(bench)
    plc.finish(word=GO, target_mm=120)
    plc.run(0.1, word=0)
    plc.run(1, word=GO, target_mm=140)
    assert bench.machine.moving
    plc.finish(target_mm=270)
    assert plc.result == "duty"
    assert bench.machine.position_mm < 141
    assert plc.flags & {"ready", "inhibited"} == {"inhibited"}
    bench.run(plc.status[registers.RESULT_VALUE] + 1)
    plc.run(1)
    assert plc.flags & {"ready", "inhibited"} == {"ready"}
    assert bench.machine.judge.starts == 2


def test_a_power_cut_after_a_farther_target_books_no_less_than_was_travelled(bench, plc):
    plc.run(0.5, word=GO, target_mm=215)
    plc.target_mm = 380
    while bench.machine.position_mm < 300:
        plc.cycle()
    bench.power_cut()
    assert bench.controller.store.words[record.DISTANCE_UM] >= 100_000


def test_a_jog_runs_while_its_bit_is_set_and_reverses_through_rest(bench, plc):
    plc.run(2, word=UP)
    top_mm = bench.machine.position_mm
    plc.run(5, word=DOWN)
    assert 205 < top_mm > bench.machine.position_mm
    plc.finish(word=0)
    assert bench.machine.judge.starts == 2
    plc.run(1, word=UP | DOWN)
    plc.run(1, word=UP)
    assert bench.machine.judge.starts == 2


@pytest.mark.parametrize("word", [UP, GO, HOME])
def test_a_constant_life_ends_the_move_whatever_else_is_written_and_it_stays_ended(
    bench, plc, word
):
    plc.run(1.5, word=word, target_mm=380)
    plc.alive = False
    for _ in range(25):
        bench.request(write_one(1, registers.HEARTBEAT, 1))
        plc.cycle()
    assert plc.status[registers.OUTCOME] == codes.OUTCOME_HEARTBEAT
    plc.finish(alive=True, target_mm=100)
    plc.run(1)
    assert bench.machine.judge.starts == 1


@pytest.mark.parametrize("by", ["bit", "tool", "button"])
def test_a_stop_also_cancels_a_target_that_waits_for_rest(bench, plc, by):
    plc.run(2, word=GO, target_mm=300)
    plc.run(0.1, target_mm=100)
    if by == "tool":
        bench.client("service").stop(wait=False)
    elif by == "button":
        bench.machine.panel.press("stop")
    plc.run(0.1, word=GO | STOP * (by == "bit"))
    bench.machine.panel.release("stop")
    plc.finish(word=GO)
    plc.run(1)
    assert bench.machine.judge.starts == 1


def test_an_emergency_stop_inhibits_and_its_release_starts_no_waiting_target():
    bench = ready_bench(axis_with(inputs={"emergency_stop": "normally-closed"}))
    plc = Plc(bench)
    plc.run(2, word=GO, target_mm=300)
    plc.run(0.1, target_mm=100)
    bench.machine.panel.emergency_stop = True
    plc.run(0.25)
    assert plc.flags & {"ready", "inhibited"} == {"inhibited"}
    bench.machine.panel.emergency_stop = False
    plc.finish()
    plc.run(1)
    assert bench.machine.judge.starts == 1


def test_the_stop_bit_bars_every_source_while_the_plc_lives(bench, plc):
    plc.run(0.3, word=STOP)
    assert "inhibited" in plc.flags
    with pytest.raises(Exception, match="stop_held"):
        bench.client("service").start_jog(1)
    bench.run(1.5)
    bench.client("service").move(205)


@pytest.mark.parametrize("word", [UP, DOWN, GO, HOME])
def test_an_edge_under_the_stop_bit_is_refused_with_that_reason_and_never_starts(bench, plc, word):
    plc.run(0.3, word=STOP, target_mm=230)
    plc.run(0.3, word=STOP | word)
    assert plc.result == "stop_held"
    plc.run(1, word=word)
    assert bench.machine.judge.starts == 0


@pytest.mark.parametrize("word", [UP, DOWN, GO, HOME])
def test_after_a_boot_a_bit_counts_only_once_it_has_been_seen_low(bench, plc, word):
    bench.power_cut()
    plc.run(1.5, word=word, target_mm=230)
    assert bench.machine.judge.starts == 0
    plc.run(0.1, word=0)
    plc.run(1.5, word=word)
    assert bench.machine.judge.starts == 1


def test_a_fault_needs_a_reset_and_then_a_new_edge(bench, plc):
    plc.run(1.5, word=UP)
    bench.inject("vfd-link-cut")
    plc.finish()
    assert plc.flags & {"ready", "fault"} == {"fault"}
    bench.mend("vfd-link-cut")
    plc.run(2)
    plc.run(3, word=UP | RESET)
    assert "fault" not in plc.flags
    assert bench.machine.judge.starts == 1


def test_the_word_homes_and_leaves_another_sources_move_alone(bench, plc):
    plc.finish(word=HOME)
    assert bench.machine.position_mm < 30
    assert plc.status[registers.OUTCOME] == codes.OUTCOME_ARRIVED
    bench.run(900)
    plc.run(0.1, word=0)
    bench.client("service").move(50, watch=lambda _: plc.run(0.05, word=DOWN))
    plc.run(1)
    assert (plc.result, round(bench.machine.position_mm)) == ("busy", 50)


@pytest.mark.skipif(not find_interpreter(), reason="needs MicroPython")
def test_on_micropython_a_new_target_is_followed():
    with ready_bench(processor=MicroPython()) as bench:
        plc = Plc(bench)
        plc.run(0.8, word=GO, target_mm=220)
        plc.finish(target_mm=240)
        assert bench.machine.position_mm == pytest.approx(240, abs=0.1)
        assert bench.machine.judge.starts == 1
        assert b"jackguard" in bench.request(framed(1, 43, 14, 1, 0))
        assert bench.request(framed(1, 8, words(12, 0))) == framed(1, 8, words(12, 0))
        bench.client().start(codes.COMMAND_SET_LINE, 9600, 7)
        bench.power_cut()
        assert bench.request(read(7, registers.BUS_HBAUD, 1)) == framed(7, 4, 2, words(96))


@pytest.mark.parametrize("order", [(1, 0), (0, 1)], ids=["low first", "high first"])
@pytest.mark.parametrize("cycles_between", [0, 6])
def test_a_target_that_is_written_in_two_halves_acts_only_when_it_is_whole(order, cycles_between):
    bench = ready_bench()
    Plc(bench).run(1, word=GO, target_mm=325)
    halves, life = divmod(330_000, 1 << 16), iter(range(100, 9999))

    def cycle():
        bench.request(write_one(1, registers.CONTROL_WORD, GO))
        return write_one(1, registers.LIFE, next(life))

    for half in order:
        bench.request(write_one(1, registers.TARGET_UM + half, halves[half]))
        bench.run(0.03)
        repeat(bench, cycle, cycles_between / 10)
    repeat(bench, cycle, 8)
    assert bench.machine.position_mm == pytest.approx(330, abs=0.1)
    assert (bench.machine.judge.starts, bench.machine.judge.highest_mm < 330.2) == (1, True)


def test_a_master_that_writes_only_the_half_that_has_changed_is_obeyed():
    bench = ready_bench()
    Plc(bench).run(0.2, target_mm=200)
    life = iter(range(100, 9999))
    bench.request(write_one(1, registers.TARGET_UM + 1, 210_000 & 0xFFFF))
    bench.request(write_one(1, registers.CONTROL_WORD, GO))
    repeat(bench, lambda: write_one(1, registers.LIFE, next(life)), 2)
    assert bench.machine.position_mm == pytest.approx(210, abs=0.1)
