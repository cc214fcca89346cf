"""What an operator sees and can do with the buttons and the key alone."""

from itertools import groupby

import pytest

from jackguard.hil.lockstep import Bench
from jackguard.host.errors import Refused
from jackguard.shared import codes, registers, signals
from support.axis_files import axis_with
from support.bench import ready_bench


def idle(bench, seconds):
    for _ in range(round(20 * seconds)):
        bench.run(0.05)


def no_reset_button(axis=None):
    bench = ready_bench(axis)
    bench.board.fitted_inputs &= ~signals.IN_RESET
    bench.machine.panel.service_key = False
    bench.power_cut()
    idle(bench, 0.5)
    return bench


@pytest.fixture
def bench():
    return no_reset_button()


def on(bench, output):
    return bench.rig.board_outputs & output != 0


def hold(bench, button, seconds):
    bench.machine.panel.press(button)
    idle(bench, seconds)
    bench.machine.panel.release(button)
    bench.settle()
    idle(bench, 0.3)


def turn_key(bench, turns, off_s=0.4):
    panel = bench.machine.panel
    panel.press("stop")
    for _ in range(turns):
        panel.service_key = False
        idle(bench, off_s)
        panel.service_key = True
        idle(bench, 0.4)
    panel.release("stop")
    idle(bench, 0.5)


def flashes(bench):
    """As an operator counts them, between two pauses."""
    seen = []
    for _ in range(300):
        bench.run(0.05)
        seen.append(on(bench, signals.OUT_LAMP))
    if len(set(seen)) == 1:
        return "steady" if seen[0] else 0
    runs = "".join("*" if lit else " " * (len(list(run)) > 20) for lit, run in groupby(seen))
    return len(runs.split(" ")[1])


def panel_registers(bench):
    data = bench.client().transport.read(1, 4, registers.REFUSAL, 3)
    refusal, wait_s, lamp = (int.from_bytes(data[at : at + 2]) for at in (0, 2, 4))
    return codes.RESULTS[refusal].name, wait_s, codes.LAMPS[lamp].name


def test_a_refused_button_shows_until_the_move_fits():
    bench = no_reset_button(axis_with(duty={"percent": 10, "window_s": 60}))
    assert on(bench, signals.OUT_READY) and flashes(bench) == 0
    hold(bench, "up", 8)
    hold(bench, "down", 0.3)
    refusal, wait_s, lamp = panel_registers(bench)
    assert (refusal, lamp) == ("duty", "wait") and 20 < wait_s < 60
    assert flashes(bench) == 1
    assert panel_registers(bench)[1] == pytest.approx(wait_s - 15, abs=1.5)
    idle(bench, wait_s - 18)
    assert not on(bench, signals.OUT_READY)
    idle(bench, 6)
    assert on(bench, signals.OUT_READY) and panel_registers(bench) == ("accepted", 0, "off")
    before_mm = bench.machine.position_mm
    hold(bench, "down", 1)
    assert bench.machine.position_mm < before_mm


def test_ready_is_off_while_a_long_move_does_not_fit_though_a_short_one_would():
    bench = no_reset_button(axis_with(duty={"percent": 20, "window_s": 60}))
    client = bench.client()
    client.move(300)
    with pytest.raises(Refused):
        client.move(160)
    idle(bench, 5)
    assert not on(bench, signals.OUT_READY)
    client.move(295)
    idle(bench, 0.3)
    assert on(bench, signals.OUT_READY)


def test_each_cause_has_its_code(bench):
    client = bench.client()
    bench.machine.panel.press("stop")
    assert flashes(bench) == codes.LAMP_BLOCKED and not on(bench, signals.OUT_READY)
    bench.machine.panel.release("stop")
    bench.machine.panel.service_key = True
    idle(bench, 0.3)
    client.record_wear(1.0)
    assert flashes(bench) == codes.LAMP_NUT_NEAR_LIMIT and on(bench, signals.OUT_READY)
    client.record_wear(1.3)
    assert flashes(bench) == codes.LAMP_WORN_NUT and not on(bench, signals.OUT_READY)
    client.nut_changed()
    assert flashes(bench) == codes.LAMP_NOT_HOMED and not on(bench, signals.OUT_READY)
    bench.inject("vfd-trip")
    idle(bench, 1)
    assert flashes(bench) == "steady"


def due_for_grease():
    bench = no_reset_button(
        axis_with(plc={"status_outputs": True}, service={"lubrication_hours": 1e-3})
    )
    hold(bench, "up", 5)
    idle(bench, 1)
    return bench


def test_a_reminder_has_its_own_output_and_three_turns_clear_it():
    bench = due_for_grease()
    assert flashes(bench) == codes.LAMP_SERVICE_DUE
    assert on(bench, signals.OUT_SERVICE_DUE) and not on(bench, signals.OUT_WARNING)
    turn_key(bench, 3)
    bench.power_cut()
    idle(bench, 2)
    assert not on(bench, signals.OUT_SERVICE_DUE)
    bench.client().record_wear(1.0)
    idle(bench, 1)
    assert on(bench, signals.OUT_WARNING) and not on(bench, signals.OUT_SERVICE_DUE)


def test_one_turn_resets_and_down_homes(bench):
    bench.inject("encoder-dead")
    hold(bench, "up", 3)
    bench.mend("encoder-dead")
    assert bench.client().status().state == "tripped"
    turn_key(bench, 1)
    assert bench.client().status().state == "unhomed" and bench.rig.still
    bench.machine.panel.press("down")
    assert bench.run_until(lambda: on(bench, signals.OUT_READY), 120)
    assert bench.client().status().position_mm == pytest.approx(bench.machine.position_mm, abs=1)


def worn():
    bench = no_reset_button()
    bench.machine.set_wear(1.5, 0)
    bench.machine.panel.service_key = True
    idle(bench, 0.3)
    bench.client().record_wear(1.5)
    return bench


def test_two_turns_let_down_lower_the_load_until_the_key_is_off():
    bench = worn()
    hold(bench, "down", 3)
    assert bench.client().status().starts == 0
    turn_key(bench, 2)
    hold(bench, "up", 1)
    assert bench.client().status().starts == 0
    hold(bench, "down", 3)
    assert bench.client().status().position_mm < 197
    for bench.machine.panel.service_key in (False, True):
        idle(bench, 0.3)
    hold(bench, "down", 1)
    assert bench.client().status().starts == 1


@pytest.mark.parametrize(
    "accident", ["key alone", "stop alone", "loose key", "supply", "too slow", "four turns"]
)
def test_nothing_happens_by_accident(accident):
    bench = worn()
    panel, client = bench.machine.panel, bench.client()
    first = client.status().last_event
    for _ in range(2):
        if accident == "key alone":
            for panel.service_key in (False, True):
                idle(bench, 0.4)
        elif accident == "stop alone":
            hold(bench, "stop", 5)
        elif accident == "loose key":
            turn_key(bench, 2, off_s=0.1)
        elif accident == "supply":
            bench.inject("supply-lost")
            idle(bench, 1)
            bench.mend("supply-lost")
            idle(bench, 6)
        else:
            turn_key(bench, *((2, 20) if accident == "too slow" else (4,)))
    hold(bench, "down", 1)
    logged = {event.code for event in client.events(first).events}
    assert not logged & {codes.EVENT_RESET, codes.EVENT_SERVICED, codes.EVENT_RECOVERY}


def test_a_blank_board_is_not_ready():
    assert not on(Bench.blank(axis_with()), signals.OUT_READY)
