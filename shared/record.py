"""The record: what the board remembers through a power cut, as an array of 31-bit words.

A new word is a new number below WORDS, and 0 must be a safe value for it. It needs no new version.

Each file is its version (u16), its words (s32) and a Modbus CRC, all high byte first. Every version
starts with its number and ends with that CRC.

- `record` has the first MAIN_WORDS, and before its CRC the three duty histories. Up to 460 bytes,
  littlefs keeps it inside its directory's log, where a write seldom needs an erase.
- `annex` has the later words, and is written only when one of them has changed. It holds the number
  of that save, then each word as it was before and as it is now. So the write of `record`, which
  comes next, makes both files count at once.
- `tally` has words of its own.
"""

from jackguard.shared import codes
from jackguard.shared.table import Table

VERSION = 2
FOLDERS = ("data", "tally")  # at the root of the board's file system

LINE_FILE = "line"  # the RS-485 port's settings, once they have been changed
LINE_VERSION = 1

LOAD_BANDS = ("up to 25 % of rated", "up to 50 %", "up to 75 %", "up to 100 %", "above rated")
HEAT_BANDS = ("below 40 °C", "below 60 °C", "below 70 °C", "from 70 °C")
_SERVICES = tuple(entry.name for entry in codes.SERVICES)

# The words that can be read over Modbus.
COUNTERS = Table()
_add = COUNTERS.add


def _series(first: int, name: str, meaning: str, parts: tuple[str, ...]) -> int:
    for n, part in enumerate(parts):
        _add(first + n, f"{name}_{n}", f"{meaning} {part}")
    return first


BOOTS = _add(0, "boots", "times the board has started")
POWERED_S = _add(1, "powered_s", "time with power")
RUNNING_S = _add(2, "running_s", "time in motion")
STARTS = _add(3, "starts", "starts")
DISTANCE_M = _add(4, "distance_m", "travel")
WORK_M = _add(
    5,
    "work_m",
    "travel times the load's share of the rated load (cubed for a ball screw); wear goes with it",
)
WORK_UM = _add(6, "work_um", "the rest of `work_m`")
OVERLOADS = _add(7, "overloads", "overload and jam trips")
TRIPS = _add(8, "trips", "faults of any kind")
NUT_NUMBER = _add(9, "nut_number", "nut changes")
NUT_WORK_M = _add(10, "nut_work_m", "`work_m` at the last nut change")
WEAR_NM = _add(11, "wear_nm", "wear of the worst nut")
WEAR_RATE_PERMILLE = _add(12, "wear_rate_permille", "factor on the wear estimate")
CLOCK_MIN = _add(
    13,
    "clock_min",
    "minutes since 2020-01-01 UTC; after a boot, the earliest it can be; 0 if never set",
)
LOAD_BAND_S = _series(14, "load_band_s", "running time at a load", LOAD_BANDS)
TEMPERATURE_BAND_S = _series(19, "temperature_band_s", "powered time with the housing", HEAT_BANDS)
SERVICED_RUNNING_S = _series(
    23, "serviced_running_s", "`running_s` at the last service:", _SERVICES
)
SERVICED_CLOCK_MIN = _series(
    28, "serviced_clock_min", "`clock_min` at the last service:", _SERVICES
)
SERVICED = _add(33, "serviced", "bit n is set once service n has been done")
PUBLIC = len(COUNTERS)

# The board's own words.
FLAGS = 34
POSITION_UM = 35
MOVE_UM = 36  # with MOVING: the most that the move can travel
MOVE_MS = 37  # and the longest that it should take
FAULTS_0 = 38
FAULTS_1 = 39
FAULTS_2 = 40
HOUSING_UC = 41  # in µ°C
NUT_UC = 42
GEAR_UC = 43
LOW_SPEED_MS = 44
GAP_ANCHOR_UM = 45  # the gap sensors' last accepted reading, or -1
COAST_UP_UM = 46  # learnt corrections to the stop point
COAST_DOWN_UM = 47
RUNNING_MS = 48  # the rest of RUNNING_S
DISTANCE_UM = 49  # the rest of DISTANCE_M
LAST_EVENT = 50
CODE = 51
WRONG_CODES = 52
DUTY_BUCKET_MS = 53
DUTY_PHASE_MS = 54
STARTS_PHASE_MS = 55
GEAR_PHASE_MS = 56
GAP_EXTRA_UM = 57  # what a measurement by hand showed beyond the gap sensors
SAVES = 58  # the number of this save
EVENTS_DUE = 59  # the last of the events that were to be written after it
SENSOR_ALIVE_MC = 60  # the temperature sensor's reading when it last moved
SENSOR_UNSEEN_UK = 61  # the model's own rise since then
LIFTED_SHARE = 62  # the load that the drive's torque showed in the last lift
FIRST_WORDS = 63  # of version 1; the later ones are then 0
BOUND_UP_UM = 63  # after an overload, no move up passes this position; 0 for no bound
BOUND_DOWN_UM = 64

CLOCK_BACK_MIN = 65  # how far hosts have turned the clock back

UNSENSED_UC = 66  # the housing by the model alone, which no sensor corrects

DOUBT_UM = 67  # with no encoder, how far the estimated position may be off
MAIN_WORDS = 68

GAUGED_NM = 68  # in a group: the wear when it was last measured
REFERRED_NM = 69  # and when the axis has homed since, + 1; or else 0
WORDS = 70

# Bits of FLAGS.
COMMISSIONED = 0x01
HOMED = 0x02
MOVING = 0x04  # written before motion: a boot that finds it has lost power in a move
OVERHEATED = 0x08
WEAR_MEASURED = 0x10
BARRED_UP = 0x20  # the lower switch tripped on the way up: the wiring cannot be trusted
BARRED_DOWN = 0x40
MISSED_LOWER = 0x80  # the switch failed to trip, and has not been seen to work since
MISSED_UPPER = 0x100
TEST_OWED = 0x200  # the brake or the enable line failed its test, and has not passed it since
TIMED = 0x100000  # the clock was right at the last move, or has been set since
COUNT_KEPT = 0x200000  # the reference is lost only because a limit switch disagreed with it
LOWER_BROKEN = 0x400000  # the lower switch was active where the axis cannot have reached it
TAPED = 0x800000  # the position was entered by hand, so homing does not expect it to be exact
HAS_ANNEX = 0x1000000  # it has been written, so it must be there
WRONG_WAY_UP = 0x2000000  # with BARRED_UP: the count shows that such moves go down
WRONG_WAY_DOWN = 0x4000000
UPPER_BROKEN = 0x8000000
SEATED = 0x10000000  # it closed on its seat, and has not moved since

# What a restore brings besides the counters: what is known of the machine, not of the board.
CARRIED_FLAGS = (
    BARRED_UP
    | BARRED_DOWN
    | WRONG_WAY_UP
    | WRONG_WAY_DOWN
    | MISSED_LOWER
    | MISSED_UPPER
    | TEST_OWED
)
# It is staged behind the longest configuration: VERSION, the main words and a Modbus CRC.
RESTORE_BYTES = 2 + 4 * MAIN_WORDS + 2

HISTORY_BYTES = 61  # one for each bucket of a duty.Window
DUTY_HISTORY = 0
STARTS_HISTORY = HISTORY_BYTES
GEAR_HISTORY = 2 * HISTORY_BYTES
HISTORIES = 3 * HISTORY_BYTES

# The tally's words. littlefs answers a flipped bit in a directory by going back to an earlier
# state of it, without a word. The tally lies in another directory, and says what must be there.
TALLY_SAVES = 0
TALLY_LAST_EVENT = 1
TALLY_CONFIG = 2  # 28 bits of the CRC of the active configuration, or 0
# Bit 0 is set if another configuration may have replaced it since. Above it stand ten bits for
# each host port: the count of the ticket that its master may still be repeating.
TALLY_COMMITTING = 3
TALLY_WORDS = 4


def path(name: str) -> str:
    """Where a file lies on the board. Each file beside the record makes its saves erase more."""
    return FOLDERS[1 if name.startswith("tally") or name.startswith("day") else 0] + "/" + name
