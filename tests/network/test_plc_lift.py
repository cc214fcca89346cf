"""From the first question to a cyclic PLC over TCP, with no file edited by hand."""

import struct
from pathlib import Path

import pytest
from click.testing import CliRunner

from jackguard.hil.campaigns.commissioning import Trial
from jackguard.hil.lockstep import Bench
from jackguard.hil.people.engineer import SimulatedEngineer
from jackguard.host.axis import load_axis
from jackguard.host.cli import cli
from jackguard.host.flash.boardfile import load_board
from jackguard.shared import registers
from support.tcp import Wire

FLAGS = (
    "--jack NSE50-SN --stroke-mm 500 --load-kn 20 --euler-case 3 --brake yes --motor 112M4 "
    "--drive delta-ms300 --pulses 25 --wear-sensor switch --temperature-sensor pt1000 --plc tcp"
)
GO = 1 << registers.BIT_GO


def jackguard(*words):
    result = CliRunner().invoke(cli, [str(word) for word in words])
    assert result.exit_code == 0, result.output


def exchange(wire, word, target_mm, life):
    outputs = struct.pack(">HiHH", word, 1000 * target_mm, 0, life)
    reply = wire.ask(struct.pack(">BHHHHB", 23, 100, 32, 16, 5, 10) + outputs)
    wire.bench.run(0.05)
    flags = struct.unpack_from(">H", reply, 4)[0]
    return {flag.name for flag in registers.FLAGS if flags >> flag.number & 1}


@pytest.mark.parametrize("name", ["cytron-iriv", "waveshare-rp2350-8di-8ro"])
def test_init_wiring_flash_commission_and_a_cyclic_plc(tmp_path, name):
    path = tmp_path / "plc-lift.toml"
    jackguard("init", path, *FLAGS.split(), "--board", name)
    written, given = load_axis(path).file, load_axis(Path(__file__).with_name(path.name)).file
    assert (written.io.modules, written.plc.link) == (given.io.modules, given.plc.link)
    jackguard("wiring", path)
    assert "RTD1" in (tmp_path / "plc-lift.wiring.html").read_text(encoding="utf-8")
    jackguard("flash", "--axis", path, "--into", tmp_path / "board")
    board = load_board(tmp_path / "board/code-a/board.toml")
    assert repr(board.network()) in (tmp_path / "board/main.py").read_text()

    bench = Bench.blank(load_axis(path), wiring=board.wiring())
    Trial(bench, SimulatedEngineer(bench), path).run()
    bench.machine.panel.service_key = False
    bench.power_cut()
    bench.run(900)

    plc, life = Wire(bench), iter(range(1, 0xFFFF))
    for target_mm in (120, 60):
        assert "ready" in exchange(plc, 0, target_mm, next(life))
        while "in_position" not in (flags := exchange(plc, GO, target_mm, next(life))):
            assert not flags & {"fault", "inhibited"}
        assert bench.machine.position_mm == pytest.approx(target_mm, abs=0.5)
