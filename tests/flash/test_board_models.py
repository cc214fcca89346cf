"""Pin rules that belong to a board, and the sheets of the boards in a case."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from jackguard.host.cli import cli
from jackguard.host.errors import BadInput
from jackguard.host.flash.boardfile import load_board, parse_board
from jackguard.shared import signals

DOCS = Path(__file__).parents[2] / "docs"
IONO, WAVESHARE = "iono-rp", "waveshare-rp2350-8di-8ro"


def changed(name, *pairs):
    text = load_board(name).text
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return parse_board(text, "my.toml")


def test_the_terminals_have_their_makers_pins():
    iono, waveshare = load_board(IONO).wiring(), load_board(WAVESHARE).wiring()
    assert (*iono["inputs"].values(), *iono["encoder"]) == (26, 27, 28, 29, 24, 23)
    assert list(iono["outputs"].values()) == [13, 12, 11]
    assert [iono["drive"][key] for key in ("uart", "tx", "rx", "driver_enable")] == [0, 16, 17, 25]
    assert load_board(IONO).idle_levels() == {13: 0, 12: 0, 11: 0, 25: 1}
    assert (*waveshare["inputs"].values(), *waveshare["encoder"]) == tuple(range(9, 17))
    assert list(waveshare["outputs"].values()) == [17, 18, 19]
    assert (waveshare["drive"]["tx"], waveshare["clock"]) == (4, (0x51, 6, 7))


def test_the_one_port_can_go_to_the_plc_and_the_encoder_can_be_left_out():
    wiring = changed(
        IONO,
        *("[drive]", "#"),
        *('[encoder]\na = "DI5"\nb = "DI6"\n', ""),
        *('healthy = "DO3"', 'forward = "do3"\nreverse = "DO 4"\nspeed = "AO1"'),
    ).wiring()
    assert (wiring["bus"]["tx"], wiring["drive"], wiring["encoder"]) == (16, None, None)
    assert (wiring["outputs"][signals.OUT_REVERSE], wiring["speed"]) == (10, 8)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (IONO, '"DO1"', '"DI1"', "DI1 is not made for that. Free for it: DO4, DO1"),
        (IONO, '"DO1"', '"AO1"', "AO1 is not made for that"),
        (IONO, '"DO1"', '"DO2"', "DO2 is already outputs.enable"),
        (IONO, '"DO1"', '"DO5"', "terminals of this board are DI1"),
        (IONO, '"DO1"', "2", "GPIO 2 has no terminal"),
        (IONO, 'driver_enable_level = "low"\n', "", 'driver_enable_level must be "low"'),
        (IONO, 'driver_enable = "TXEN"\n', "", 'driver_enable must be "TXEN"'),
        (IONO, '"high"', '"low"', 'closed_level must be "high"'),
        (IONO, '"rp2040"', '"rp2350"', 'needs chip = "rp2040"'),
        (IONO, '"iono-rp"', '"iono"', "choose one of pico"),
        (WAVESHARE, "unit = 1", 'tx = "TX"\nrx = "RX"', "one RS-485 port"),
        (WAVESHARE, "[clock]", "[analogue]\ntemperature = 26\n[clock]", "has no pin for it"),
        ("pico", "rx = 1\n", "", "bus.rx is missing"),
        ("pico", "led = 25", "alive = 19", "expire by themselves"),
        ("pico-w", "led = 19", "led = 25", "radio"),
        ("pico2", "enable = 20", "enable = 23", "power supply"),
        ("esp32-s3", "enable = 21", "enable = 45", "strapping"),
        ("esp32-s3", "enable = 21", "enable = 35", "module's memory"),
    ],
)
def test_what_the_board_cannot_do_is_refused_with_the_cause(name, old, new, message):
    with pytest.raises(BadInput, match=f"my.toml: .*{message}"):
        changed(name, old, new)


def test_a_board_of_one_s_own_has_all_the_pins_of_its_chip():
    board = changed("pico", "[bus]", 'model = "custom"\n[bus]', "enable = 20", "enable = 23")
    assert board.wiring()["outputs"][signals.OUT_ENABLE] == 23


def test_an_rp2350_never_relies_on_its_own_pull_downs():
    board = changed("pico2", '"low"', '"high"')
    assert set(board.wiring()["inputs"].values()) <= set(board.wiring()["no_pull"])
    assert "E9" in board.cautions()[0]


def test_flash_says_that_an_esp32_needs_a_watchdog_relay(tmp_path):
    result = CliRunner().invoke(cli, ["flash", "--board", "esp32-s3", "--into", str(tmp_path)])
    assert result.exit_code == 0 and "watchdog relay on GPIO 41" in result.output
    assert "Give outputs.alive a pin" in changed("esp32", "alive = 12", "").cautions()[0]
    assert load_board("pico").cautions() == []
