"""An axis that does not fit a chip's heap is refused before anything changes."""

import pytest

from jackguard.hil.benchmarks import peak
from jackguard.hil.lockstep import Bench
from jackguard.host.axis.own import with_values
from jackguard.host.errors import Refused
from jackguard.host.flash.advice import board_for
from jackguard.host.flash.boardfile import load_board
from jackguard.host.plan import compile_axis, room
from jackguard.shared import codes

FULLEST = peak.fullest()[0]
TOO_FULL = with_values(FULLEST, {"load.curve": [[0, 12], [400, 6]]})


def test_the_benchmark_s_axis_is_about_the_fullest_that_an_rp2040_takes():
    assert room.RP2040_KB - 1.5 < room.heap_kb(compile_axis(FULLEST)) <= room.RP2040_KB


def test_flash_refuses_a_fuller_axis_and_names_a_board_with_the_room():
    with pytest.raises(Refused, match=r"RP2040 has no room.*These boards can run it: "):
        board_for(TOO_FULL, load_board("w5500-evb-pico"))


@pytest.mark.parametrize("kind", [codes.BOARD_RP2350, codes.BOARD_ESP32_S3])
def test_the_larger_chips_have_the_room(kind):
    assert room.lack_of_room(kind, compile_axis(TOO_FULL)) is None


def test_ethernet_counts_also_where_only_the_board_file_asks_for_it():
    image = compile_axis(with_values(TOO_FULL, {"plc.link": None}))
    assert room.lack_of_room(codes.BOARD_RP2040, image) is None
    assert "no room" in room.lack_of_room(codes.BOARD_RP2040, image, ethernet=True)


def test_a_band_counts_before_it_is_taught():
    banded = with_values(peak.fullest(esp32=True)[0], {"load.band_percent": 20})
    with pytest.raises(Refused, match="ESP32 has no room for a seat, a load curve, a band"):
        board_for(banded, load_board("esp32"))
    with pytest.raises(Refused, match="RP2040 has no room"):
        board_for(with_values(FULLEST, {"load.band_percent": 20}), load_board("w5500-evb-pico"))


def test_a_push_is_refused_before_anything_is_sent():
    bench = Bench.ready(FULLEST)
    bench.board.kind = codes.BOARD_RP2040
    bench.power_cut()
    bench.machine.panel.service_key = True
    client = bench.client()
    with pytest.raises(Refused, match=r"RP2040 has no room.*Nothing was sent.*cytron-iriv"):
        client.push(compile_axis(TOO_FULL))
    assert client.pull() == compile_axis(FULLEST)
