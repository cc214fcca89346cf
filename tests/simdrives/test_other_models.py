"""The drives that take coils, or have no reset, with frames written out from their manuals."""

from support.vfd import Master


def test_the_danfoss_takes_and_gives_words_of_coils_low_byte_first():
    master = Master("danfoss-fc51")
    assert master.ask(15, 16, 16, b"\x02\x00\x20") == b"\x0f\x00\x10\x00\x10"
    master.ask(15, 0, 16, b"\x02\x3c\x04")
    assert master.ask(1, 32, 16) == b"\x01\x02\x07\x06"  # the design guide's example
    master.ask(15, 0, 16, b"\x02\x7c\x84")
    master.wait(0.3)
    assert master.drive.frequency_hz == -25
    assert master.ask(1, 48, 16) == b"\x01\x02\x00\xe0"
    assert master.ask(1, 43, 1) == b"\x01\x01\x01"  # coil 44, running
    assert master.ask(5, 32, 0xFF00) == b"\x85\x02"


def test_only_its_control_word_feeds_the_danfoss_time_out():
    master = Master("danfoss-fc51")
    master.ask(15, 0, 16, b"\x02\x7c\x04")
    for _ in range(4):
        master.ask(15, 16, 16, b"\x02\x00\x20")
        master.wait(0.3)
    assert master.drive.fault == master.drive.COMM_LOSS


def test_the_omron_runs_reverses_and_resets_by_single_coils():
    master = Master("omron-mx2")
    master.write(1, 2500)
    master.ask(5, 1, 0xFF00)
    master.ask(5, 0, 0xFF00)
    master.wait(0.3)
    assert (master.drive.frequency_hz, master.read(3), master.read(0x1001)) == (-25, 1, 2500)
    assert master.ask(5, 0, 1) == b"\x85\x03"
    master.drive.trip()
    assert master.read(3) == 2
    master.ask(5, 3, 0xFF00)
    master.wait(0.3)
    assert master.drive.healthy and not master.drive.energised


def test_the_mitsubishi_takes_commands_in_the_register_that_shows_its_status():
    master = Master("mitsubishi-fr-d700")
    master.write(13, 2500)
    master.write(8, 4)
    master.wait(0.3)
    assert (master.drive.frequency_hz, master.read(8), master.read(200)) == (-25, 0b1101, 2500)
    master.drive.trip()
    assert master.read(8) == 0x8080
