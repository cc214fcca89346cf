import itertools

import pytest

from jackguard.host.flash.boardfile import load_board, parse_board
from jackguard.shared import codes, signals
from support.esp32 import Esp32
from support.esp32_machine import Reset

WRAP_US = 1000 << 30  # both tick counters wrap here


@pytest.fixture
def chip(tmp_path):
    return Esp32(tmp_path, now_us=WRAP_US - 3000)


def test_it_starts_with_every_output_off_and_the_watchdog_on(tmp_path):
    chip = Esp32(tmp_path, "esp32-terminal")
    board = chip.board()
    assert chip.driven == dict.fromkeys([*chip.board_file.wiring()["outputs"].values(), 12], 0)
    assert chip.duty == {chip.pins.outputs.speed: 0}
    assert (chip.watchdog_ms, chip.interrupt_char, board.drive) == (8000, -1, None)


def test_each_signal_is_on_the_pin_that_the_board_file_names(chip):
    board = chip.board()
    assert board.inputs() == 0
    chip.levels[chip.pins.inputs.upper] = chip.levels[chip.pins.inputs.wear_1] = 0
    assert board.inputs() == signals.IN_UPPER | signals.IN_WEAR_1
    board.outputs(signals.OUT_ENABLE | signals.OUT_HEALTHY)
    board.outputs(signals.OUT_BRAKE | signals.OUT_FORWARD)
    assert [pin for pin, level in chip.driven.items() if level] == [chip.pins.outputs.brake]
    chip.count = -5
    assert board.encoder() == (1 << 24) - 5
    chip.count = 40
    assert board.pulses() == 20


@pytest.mark.parametrize(("volts", "reading"), [(0, 0), (0.6, 11915), (3.0, 59577), (3.3, 65535)])
def test_an_open_or_shorted_sensor_reads_as_the_rail(chip, volts, reading):
    chip.volts[chip.pins.analogue.load] = volts
    assert chip.board().analogue(signals.ADC_LOAD) == reading


@pytest.mark.parametrize(
    ("cause", "code"),
    [(1, "power_on"), (2, "software"), (3, "watchdog"), (5, "software"), (0, "unknown")],
)
def test_the_reset_cause_is_told(chip, cause, code):
    chip.board().set_failed_starts(0)
    chip.cause = cause
    assert chip.board().reset_cause == codes.RESETS.number(code)


@pytest.mark.parametrize("name", ["bus", "drive"])
@pytest.mark.parametrize("count", [5, 256])
@pytest.mark.parametrize(("baud", "parity", "stop"), [(1200, 1, 2), (19200, 2, 1), (115200, 0, 1)])
def test_the_driver_covers_the_frame_and_goes_off_unattended_across_a_tick_wrap(
    chip, name, count, baud, parity, stop
):
    line = getattr(chip.board(), name)
    pins = chip.board_file.wiring()[name]
    line.configure(baud, parity, stop)
    assert chip.settings[pins["uart"]] == (baud, "NOE"[parity], stop)
    line.write(bytearray(range(256)), count)
    on_us, off_us = chip.pulses[pins["driver_enable"]]
    wire = chip.wires[pins["uart"]]
    assert on_us == chip.now_us and line.sending()
    assert 500 < off_us - wire.free_us < 1000
    chip.now_us = round(off_us)
    assert not line.sending()
    assert wire.receive() == bytes(range(count))


def test_a_read_takes_no_more_than_fits(chip):
    line = chip.board().bus
    chip.wires[1].send(bytes(range(6)))
    chip.now_us += 10_000
    into = bytearray(4)
    assert [line.read(into) for _ in range(3)] == [4, 2, 0]
    assert into[:2] == b"\x04\x05"


def test_the_service_line_passes_every_byte_value_and_never_blocks(chip):
    line = chip.board().service
    chip.console.send(bytes(range(256)))
    line.write(bytearray(range(256)), 256)
    heard, into = bytearray(), bytearray(256)
    for _ in range(3000):
        chip.now_us += 20
        heard += into[: line.read(into)]
        line.sending()
    assert heard == chip.console.receive() == bytes(range(256))
    assert not line.sending()


def test_a_reply_that_nobody_reads_is_given_up(chip):
    line = chip.board().service
    chip.console_full = True
    line.write(bytearray(20), 20)
    chip.now_us += 100_000
    assert line.sending()
    chip.now_us += 500_000
    assert not line.sending()
    assert chip.console.receive() == b""


def changed_chip(folder, old, new):
    return Esp32(folder, parse_board(load_board("esp32").text.replace(old, new, 1), "my.toml"))


def test_a_board_whose_output_reads_as_on_does_not_start(chip):
    chip.shorted.add(chip.pins.outputs.enable)
    with pytest.raises(OSError, match="stays on"):
        chip.board()


def test_a_revision_0_chip_s_power_on_is_no_watchdog_reset(chip):
    chip.cause = 3
    assert chip.board().reset_cause == codes.RESET_POWER_ON


def test_the_chip_s_drivers_print_nothing_on_the_service_port(chip):
    chip.board()
    assert chip.log_level == 0


def test_the_watchdog_relay_gets_an_edge_from_each_feed_and_no_restart_after_a_stall(chip):
    board = chip.board()
    board.feed()
    board.outputs(signals.OUT_ENABLE | signals.OUT_HEALTHY)
    levels = []
    for _ in range(4):
        chip.now_us += 10_000
        assert board.feed() == 0
        levels.append(chip.driven[chip.pins.outputs.alive])
    assert levels == [0, 1, 0, 1]
    chip.now_us += 90_000
    assert board.feed() == signals.EXPIRED
    board.outputs(signals.OUT_ENABLE | signals.OUT_HEALTHY)
    assert [chip.driven[chip.pins.outputs.enable], chip.driven[chip.pins.outputs.healthy]] == [0, 1]
    board.disarm()
    chip.now_us += 500_000  # as a flash write takes at rest
    assert board.feed() == 0


def test_the_converter_s_noise_is_averaged_and_a_smaller_shunt_reads_the_same(tmp_path):
    chip = changed_chip(tmp_path, "[analogue]", "[current_loops]\nshunt_ohms = 110\n[analogue]")
    chip.volts[chip.pins.analogue.load] = 0.020 * 110
    chip.noise_uv = itertools.cycle((30_000, -30_000))
    assert chip.board().analogue(signals.ADC_LOAD) == 59577


@pytest.mark.parametrize("version", [(1, 26), (1, 27)])
def test_a_driver_that_is_on_while_low_gets_low_pulses_of_the_frame_s_length(tmp_path, version):
    chip = changed_chip(tmp_path, "[drive]", 'driver_enable_level = "low"\n[drive]')
    chip.micropython = version
    chip.board().bus.write(bytearray(8), 8)
    pin = chip.pins.bus.driver_enable
    assert chip.driver_levels[pin] == 0
    assert 500 < chip.pulses[pin][1] - chip.wires[1].free_us < 1000


@pytest.mark.parametrize("version", [(1, 26), (1, 27)])
@pytest.mark.parametrize(("on", "off"), [("low", 1), ("high", 0)])
def test_the_driver_is_off_before_the_first_reply(tmp_path, version, on, off):
    chip = changed_chip(tmp_path, "[drive]", f'driver_enable_level = "{on}"\n[drive]')
    chip.micropython = version
    chip.board()
    assert chip.idle_levels[chip.pins.bus.driver_enable] == off


@pytest.mark.parametrize(("closed", "pull"), [("high", 0), ("low", 1)])
def test_the_counters_leave_the_encoder_s_pins_their_pull(tmp_path, closed, pull):
    text = load_board("esp32-s3").text.replace('closed_level = "low"', f'closed_level = "{closed}"')
    chip = Esp32(tmp_path, parse_board(text, "my.toml"))
    board = chip.board()
    pins = chip.pins.encoder
    assert (chip.pulls[pins.a], chip.pulls[pins.b]) == (pull, pull)
    board.pulses()
    assert chip.pulls[pins.a] == pull


def test_a_panic_is_no_deliberate_restart(chip):
    chip.board().watchdog(8000)
    chip.panic()
    board = chip.board()
    assert board.reset_cause == codes.RESET_PANIC
    board.watchdog(8000)
    with pytest.raises(Reset):
        board.restart()
    board = chip.board()
    assert board.reset_cause == codes.RESET_SOFTWARE
    board.watchdog(8000)
    board.release_watchdog()  # `jackguard flash` restarts it from the prompt
    assert chip.board().reset_cause == codes.RESET_SOFTWARE
