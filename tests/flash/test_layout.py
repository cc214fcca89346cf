"""Which board runs which axis, on which pins, and the papers for it."""

import html
import json
import re
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from jackguard.hil.campaigns.sound_machine import EXAMPLES
from jackguard.hil.lockstep import Bench
from jackguard.host.axis import load_axis, parse_axis
from jackguard.host.axis.edit import with_keys
from jackguard.host.cli import cli
from jackguard.host.errors import Refused
from jackguard.host.flash import advice
from jackguard.host.flash.advice import board_for
from jackguard.host.flash.boardfile import built_in_boards, load_board, parse_board, pin_uses
from jackguard.host.flash.layout import lay_out
from jackguard.host.flash.update import require_image
from jackguard.host.plan import compile_axis
from jackguard.host.wiring import circuit
from jackguard.host.wiring.circuit import wires
from support.axis_files import axis_text, axis_with

PLC_LIFT = Path(__file__).parents[1] / "network/plc-lift.toml"
IRIV, WAVESHARE, IONO = advice.BOUGHT
AXES = {
    "plain": {},
    "terminals": {"drive": {"profile": "terminal"}, "plc": {"link": "rs485"}},
    "contactors": {"drive": {"profile": "contactor"}, "encoder": {"kind": "none"}},
    "draw wire": {"encoder": {"kind": "analogue", "range_mm": 500}, "wear": {"sensor": "none"}},
    "sensors": {
        "load": {"source": "cell"},
        "wear": {"sensor": "gap"},
        "temperature": {"sensor": "ntc"},
        "plc": {"link": "rs485", "positions_mm": [100]},
    },
}


def jackguard(*words):
    return CliRunner().invoke(cli, [str(word) for word in words])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "name"), list(product(AXES, (*advice.BOUGHT, "w5500-evb-pico", "esp32")))
)
def test_a_board_takes_the_axis_as_it_is_or_as_the_advice_says(kind, name):
    axis, base = axis_with(**AXES[kind]), load_board(name)
    changes = advice.changes_for(axis, base)
    assert (changes == {}) == (lay_out(axis, base).board is not None)
    if changes is None:
        with pytest.raises(Refused, match="These boards can run it"):
            advice.board_for(axis, base)
        return
    axis = parse_axis(with_keys(axis.text, changes), "axis.toml")
    board = advice.board_for(axis, base)
    bench = Bench.blank(axis, wiring=board.wiring())
    client = bench.client("service")
    client.push(compile_axis(axis))
    bench.run(2)
    client.nudge(3)
    assert bench.machine.position_mm > 201 and not client.status().faults
    terminals = [(wire.device, wire.terminal) for wire in circuit.wires(axis, board)]
    assert len(set(terminals)) == len(terminals)


@pytest.mark.parametrize("name", built_in_boards())
def test_the_switches_and_the_enable_line_keep_their_usual_pins(name):
    base = load_board(name)
    board = advice.board_for(axis_with(wear={"sensor": "none"}), base)
    usual, laid = ({key: pin for key, pin, _ in pin_uses(each.settings)} for each in (base, board))
    for key in ("inputs.lower", "inputs.upper", "inputs.stop", "outputs.enable", "outputs.brake"):
        assert laid[key] == usual[key]


def test_check_names_the_module_or_the_board_that_would_do(tmp_path):
    path = tmp_path / "lift.toml"
    path.write_text(PLC_LIFT.read_text().partition("[io]")[0])
    for name, advised in ((IRIV, "comwintop-pt8"), (IONO, "no Ethernet"), ("esp32", IRIV)):
        result = jackguard("check", path, "--board", name, "--json")
        (found,) = (f for f in json.loads(result.stdout)["findings"] if f["name"] == "board")
        assert result.exit_code == 1 and advised in found["message"] + found["remedy"]
    assert jackguard("check", PLC_LIFT, "--board", WAVESHARE).exit_code == 0


def test_an_encoder_too_fast_for_the_inputs_is_refused():
    with pytest.raises(Refused, match="5000 Hz"):
        advice.board_for(axis_with(encoder={"pulses_per_rev": 1024}), load_board(IRIV))


def test_flash_refuses_before_it_writes_anything(tmp_path):
    result = jackguard("flash", "--axis", PLC_LIFT, "--board", "esp32", "--into", tmp_path / "out")
    assert result.exit_code == 1 and "no room" in result.stderr and IRIV in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_board_file_of_one_s_own_keeps_its_pins():
    own = parse_board(load_board(IRIV).text.replace('wear_1 = "DI7"\n', ""), "own.toml")
    with pytest.raises(Refused, match=r"no pin for inputs\.wear_1"):
        advice.board_for(axis_with(), own)
    plc = {"link": "tcp", "address": "192.0.2.9/24"}
    board = advice.board_for(axis_with(wear={"sensor": "none"}, plc=plc), own)
    assert board.wiring() == own.wiring() and board.network()["address"][-1] == 9


def test_a_push_with_other_network_settings_than_the_board_s_is_refused():
    bench = Bench.blank(axis_with(plc={"link": "tcp"}))
    with pytest.raises(Refused, match="flash --axis"):
        bench.client().push(compile_axis(axis_with(plc={"link": "tcp", "read_only": True})))


@pytest.mark.parametrize(
    ("name", "machine", "disk_kb", "pins", "wanted"),
    [
        (IRIV, "Seeed XIAO RP2350 with RP2350", 1024, 30, None),
        (IRIV, "Seeed XIAO RP2350 with RP2350", 3072, 30, "SEEED_XIAO_RP2350"),
        (IRIV, "Raspberry Pi Pico2 with RP2350", 3072, 30, "SEEED_XIAO_RP2350"),
        (WAVESHARE, "Raspberry Pi Pico2 with RP2350", 3072, 30, "RP2350B"),
        (WAVESHARE, "WeAct Studio RP2350B Core with RP2350", 14336, 48, None),
    ],
)
def test_flash_takes_only_an_image_that_fits(name, machine, disk_kb, pins, wanted):
    repl = SimpleNamespace(
        system=lambda: SimpleNamespace(machine=machine),
        disk_kb=lambda: disk_kb,
        knows_pin=lambda number: number < pins,
    )
    board = advice.board_for(load_axis(PLC_LIFT), load_board(name))
    if wanted is None:
        assert require_image(board, repl) is None
    else:
        with pytest.raises(Refused, match=wanted):
            require_image(board, repl)


def papers(tmp_path, axis_file, *words):
    result = jackguard("wiring", axis_file, "-o", tmp_path / "out.html", *words)
    assert result.exit_code == 0, result.output
    return (tmp_path / "out.html").read_text(encoding="utf-8")


def test_the_label_of_a_gate_names_the_buttons_that_lead_away_from_its_seat(tmp_path):
    page = papers(tmp_path, EXAMPLES / "sluice-gate.toml", "--board", "cytron-iriv")
    assert "Hold UP until the axis has found its switch" in page
    assert "Hold UP: the axis creeps up" in page


def test_the_papers_show_each_terminal_as_it_is_flashed(tmp_path):
    page = papers(tmp_path, PLC_LIFT, "--board", WAVESHARE)
    listed = dict(re.findall(r"<td>(\w+)</td><td>[^<]*</td><td><code>([\w.]+)<", page))
    board = advice.board_for(load_axis(PLC_LIFT), load_board(WAVESHARE))
    flashed = {board.model.name_of(pin): key for key, pin, _ in pin_uses(board.settings)}
    assert listed.pop("RTD1") == "analogue.temperature"
    assert listed == {name: key for name, key in flashed.items() if name[:2] in ("DI", "CH")}
    drawn = "".join(re.findall(r"<svg.*?</svg>", page, re.DOTALL))
    assert all(text in drawn for text in (*listed, "emergency stop", "final limit", "STO"))
    assert "09-00" in page and "address 2 and 38400 8E1" in page
    assert "Turn the key from off to on once" in page and "Press RESET" not in page


def test_contactors_get_a_phase_sequence_relay_and_the_label_speaks_german(tmp_path):
    retrofit = PLC_LIFT.parents[1] / "commission/other-maker.toml"
    assert papers(tmp_path, retrofit, "--board", WAVESHARE).count("phase-sequence") >= 2
    page = papers(tmp_path, retrofit, "--board", WAVESHARE, "--lang", "de")
    assert "Phasenfolge" in page and "Schlüssel" in page and "Worn nut" not in page


def test_with_no_line_contactor_the_enable_output_feeds_both_coils():
    axis = load_axis(PLC_LIFT.parents[1] / "commission/other-maker.toml")
    paths = {wire.key: wire.path for wire in wires(axis, board_for(axis, load_board(WAVESHARE)))}
    supply = paths["outputs.enable"].end
    assert paths["outputs.forward"].start == paths["outputs.reverse"].start == supply


def test_a_user_s_text_stays_text(tmp_path):
    text = '<b a="$x$">&'
    module = f"title = '{text}'\n[inputs]\nterminal = '<i>$'\naddress = 0\nchannels = 3"
    (tmp_path / "own.toml").write_text(module)
    (tmp_path / "a.toml").write_text(axis_text(name=text, io={"modules": ["own.toml"]}))
    page = papers(tmp_path, tmp_path / "a.toml", "--board", "pico")
    assert "<b a" not in page and "<i>" not in page and text in html.unescape(page)
