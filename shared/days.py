"""Layout of one day of the board's history, the same in flash and on the wire. All high byte first.

Day n has place n % CAPACITY. A place that was never written reads as zeros.
"""

from jackguard.shared.table import Table

VERSION = 1
SIZE = 44
PER_FILE = 93  # they fill one block of the flash
CAPACITY = 8 * PER_FILE
FILE_BYTES = PER_FILE * SIZE
DAY_S = 86_400

# The number is the offset in bytes.
FIELDS = Table()
FORMAT = FIELDS.add(0, "format", "version of this layout", kind="u16")
NUMBER = FIELDS.add(2, "number", "counts from 0", kind="u16")
BEGAN_MIN = FIELDS.add(4, "began_min", "minutes since 2020-01-01 UTC; 0 if unknown", kind="u32")
POWERED_S = FIELDS.add(8, "powered_s", "time with power", kind="u32")
RUNNING_S = FIELDS.add(12, "running_s", "time in motion", kind="u32")
STARTS = FIELDS.add(16, "starts", "starts", kind="u32")
TRAVEL_MM = FIELDS.add(20, "travel_mm", "travel", kind="u32")
WORK_MM = FIELDS.add(24, "work_mm", "travel, weighted as the counter `work_m` is", kind="u32")
WEAR_NM = FIELDS.add(28, "wear_nm", "the counter `wear_nm` at the day's end", kind="u32")
TRIPS = FIELDS.add(32, "trips", "faults of any kind", kind="u16")
REFUSALS = FIELDS.add(34, "refusals", "moves that were refused", kind="u16")
PEAK_DC = FIELDS.add(36, "peak_dc", "highest housing temperature in 0.1 °C", kind="s16")
PEAK_DAN = FIELDS.add(38, "peak_dan", "highest load per jack in a move, in 10 N", kind="u16")
FRICTION = FIELDS.add(
    40, "friction", "mean friction in 0.1 % of the reference; 0 if not known", kind="u16"
)
CRC = FIELDS.add(42, "crc", "Modbus CRC of the 42 bytes before, high byte first", kind="u16")

FRICTION_WARN_PERMILLE = 1100
