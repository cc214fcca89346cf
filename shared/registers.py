"""The register map. Addresses count from 0; a 32-bit value has its high word first.

A command runs when `ticket` is written with the value that `next_ticket` shows, so the four
command registers go in one request, or the ticket goes last. The board then moves
`next_ticket` on, and shows the ticket in `answered_ticket` with its `result`. The same command
with the same ticket again is acknowledged and does not act; if it started the present move, it
counts as a heartbeat. Any other ticket gets exception 3, and command 0 is idle. Tickets differ
from boot to boot and from port to port. The board stores the one that a master may be repeating
and never offers it, so that request cannot start the axis, however many power cuts pass.
"""

from jackguard.shared.table import Table

MAP_VERSION = 1
FIRMWARE_VERSION = 300  # major * 10000 + minor * 100 + patch
MAGIC_JG = 0x4A47
NO_VALUE = 0x8000  # in an s16 register: not fitted, or not known

# Input registers (function 4). A read may span all below MIRRORED; the gaps read as 0.
STATUS = Table()
STATE = STATUS.add(0, "state", "the state", kind="u16")
FLAG_BITS = STATUS.add(1, "flags", "see the flags", kind="u16")
POSITION_UM = STATUS.add(2, "position_um", "position; meaningful when homed", kind="s32")
SPEED_UM_S = STATUS.add(4, "speed_um_s", "measured speed, up positive", kind="s32")
DUTY_USED = STATUS.add(
    6, "duty_used", "on-time in the ED window, in 0.01 % of the window", kind="u16"
)
DUTY_LIMIT = STATUS.add(7, "duty_limit", "permitted on-time, in 0.01 % of the window", kind="u16")
HOUSING_DC = STATUS.add(8, "housing_dc", "housing temperature in 0.1 °C", kind="s16")
NUT_DC = STATUS.add(
    9, "nut_dc", "an R version's nut temperature in 0.1 °C, always an estimate", kind="s16"
)
WEAR_UM = STATUS.add(10, "wear_um", "wear of the worst nut; 0 for a ball screw", kind="u16")
LIFE_USED_PERMILLE = STATUS.add(
    11,
    "life_used_permille",
    "share of the wear limit, or of a ball screw's rating life",
    kind="u16",
)
STARTS = STATUS.add(12, "starts", "starts since the board was new", kind="u32")
FAULTS_0 = STATUS.add(14, "faults_0", "faults 0 to 15, one bit each", kind="u16")
FAULTS_1 = STATUS.add(15, "faults_1", "faults 16 to 31", kind="u16")
FAULTS_2 = STATUS.add(16, "faults_2", "faults 32 to 47", kind="u16")
WARNINGS_0 = STATUS.add(17, "warnings_0", "warnings 0 to 15, one bit each", kind="u16")
WARNINGS_1 = STATUS.add(18, "warnings_1", "warnings 16 to 31", kind="u16")
LOAD_DAN = STATUS.add(
    19, "load_dan", "load per jack that the model uses, in 10 N; at most 65535", kind="u16"
)
TORQUE_PERMILLE = STATUS.add(
    20,
    "torque_permille",
    "motor torque in 0.1 % of rated, from the drive's torque or current",
    kind="s16",
)
OUTCOME = STATUS.add(21, "outcome", "how the last move ended", kind="u16")
HOLDER = STATUS.add(22, "holder", "the source that holds motion", kind="u16")
STROKE_WAIT_S = STATUS.add(
    23,
    "stroke_wait_s",
    "at rest: seconds until a full stroke fits; 65535 if it never does in one move",
    kind="u16",
)
LAST_EVENT = STATUS.add(
    24, "last_event", "sequence number of the newest stored event; they count from 1", kind="u32"
)
INPUTS = STATUS.add(26, "inputs", "active inputs, after filter and polarity", kind="u16")
ACCESS = STATUS.add(27, "access", "1 if this port may make changes, by key or code", kind="u16")
NEXT_TICKET = STATUS.add(28, "next_ticket", "the ticket for this port's next command", kind="u16")
ANSWERED_TICKET = STATUS.add(
    29, "answered_ticket", "the ticket of this port's last finished command; 0 for none", kind="u16"
)
RESULT = STATUS.add(
    30, "result", "that command's result, or that of the control word's last edge", kind="u16"
)
RESULT_VALUE = STATUS.add(
    31, "result_value", "seconds to wait, or a refused parameter's number", kind="u16"
)

# Bit numbers in `flags`.
FLAGS = Table()
FLAG_HOMED = FLAGS.add(0, "homed", "the position is known")
FLAG_IN_MOTION = FLAGS.add(
    1, "in_motion", "a move is under way, from its acceptance until its end is stored"
)
FLAG_TEMPERATURE_MEASURED = FLAGS.add(
    2, "temperature_measured", "a sensor corrects the housing temperature; else it is an estimate"
)
FLAG_WEAR_MEASURED = FLAGS.add(
    3, "wear_measured", "the wear is a measurement, with no estimate added since"
)
FLAG_LOAD_MEASURED = FLAGS.add(
    4, "load_measured", "the load comes from the drive or a load cell; else it is the axis file's"
)
FLAG_CLOCK_KNOWN = FLAGS.add(5, "clock_known", "the clock has been set since the last boot")
FLAG_CODE_SET = FLAGS.add(6, "code_set", "an unlock code is set")
FLAG_BALL_SCREW = FLAGS.add(7, "ball_screw", "the screw has a rating life in place of nut wear")
FLAG_STEADY = FLAGS.add(
    8, "steady", "the axis runs at its top speed for this move, and the torque has settled"
)
FLAG_POSITION_ESTIMATED = FLAGS.add(
    9, "position_estimated", "no sensor measures position and speed; they go by time"
)
FLAG_SEATED = FLAGS.add(10, "seated", "it has closed on its seat with the set force")
FLAG_READY = FLAGS.add(
    12, "ready", "homed, no fault, not inhibited, and the drive answers; it stays set in a move"
)
FLAG_IN_POSITION = FLAGS.add(
    13, "in_position", "at rest, homed, and within the tolerance of the last target given"
)
FLAG_INHIBITED = FLAGS.add(
    14,
    "inhibited",
    "a start must wait: a stop is held, a duty or temperature limit is reached, or the move that "
    "was last asked for does not fit yet",
)
FLAG_FAULT = FLAGS.add(15, "fault", "a fault is latched")

DETAIL = Table()
CONTACTS = DETAIL.add(32, "contacts", "inputs whose contact is closed, before polarity", kind="u16")
OUTPUTS = DETAIL.add(33, "outputs", "energised outputs", kind="u16")
ENCODER_COUNT = DETAIL.add(34, "encoder_count", "raw quadrature count, modulo 2^24", kind="u32")
COMMAND_CHZ = DETAIL.add(36, "command_chz", "commanded frequency in 0.01 Hz", kind="u16")
DRIVE_CHZ = DETAIL.add(37, "drive_chz", "the drive's output frequency in 0.01 Hz", kind="u16")
DRIVE_CURRENT_CA = DETAIL.add(38, "drive_current_ca", "the drive's current in 0.01 A", kind="s16")
DRIVE_CODE = DETAIL.add(39, "drive_code", "the drive's own fault code", kind="u16")
DRIVE_MISSES = DETAIL.add(
    40, "drive_misses", "requests in a row that the drive has not answered", kind="u16"
)
GEAR_DC = DETAIL.add(
    41, "gear_dc", "the gear unit's temperature in 0.1 °C, always an estimate", kind="s16"
)
SENSOR_DC = DETAIL.add(
    42, "sensor_dc", "the temperature sensor's own reading in 0.1 °C", kind="s16"
)
STARTS_IN_HOUR = DETAIL.add(43, "starts_in_hour", "starts within the last hour", kind="u16")
GEAR_DUTY_USED = DETAIL.add(44, "gear_duty_used", "on-time in the last hour, in 0.01 %", kind="u16")
WEAR_1_UM = DETAIL.add(45, "wear_1_um", "wear that gap sensor 1 shows", kind="s16")
WEAR_2_UM = DETAIL.add(46, "wear_2_um", "wear that gap sensor 2 shows", kind="s16")
WEAR_3_UM = DETAIL.add(47, "wear_3_um", "wear that gap sensor 3 shows", kind="s16")
WEAR_4_UM = DETAIL.add(48, "wear_4_um", "wear that gap sensor 4 shows", kind="s16")
OVERRUN_UM = DETAIL.add(49, "overrun_um", "travel after enable or brake last dropped", kind="s32")
UPPER_FOUND_UM = DETAIL.add(
    51,
    "upper_found_um",
    "where homing last met the upper switch; 0 if it has not since boot",
    kind="s32",
)
SOFT_LOW_UM = DETAIL.add(53, "soft_low_um", "lower soft limit", kind="s32")
SOFT_HIGH_UM = DETAIL.add(55, "soft_high_um", "upper soft limit", kind="s32")
STROKE_UM = DETAIL.add(57, "stroke_um", "the stroke", kind="s32")
UPTIME_S = DETAIL.add(59, "uptime_s", "time since boot", kind="u32")
FIRST_EVENT = DETAIL.add(
    61, "first_event", "sequence number of the oldest event that the log can still hold", kind="u32"
)
CONFIG_WORDS = DETAIL.add(
    63, "config_words", "length of the active configuration, in registers; 0 for none", kind="u16"
)

IDENTITY = Table()
MAGIC = IDENTITY.add(64, "magic", "0x4A47", kind="u16")
MAP = IDENTITY.add(65, "map", "version of this register map", kind="u16")
FIRMWARE = IDENTITY.add(
    66, "firmware", "firmware version: major × 10000 + minor × 100 + patch", kind="u16"
)
BOARD = IDENTITY.add(67, "board", "kind of board", kind="u16")
SERIAL = IDENTITY.add(68, "serial", "the chip's unique id", kind="bytes8")
CONFIG_CRC = IDENTITY.add(72, "config_crc", "CRC-32 of the active configuration", kind="bytes4")
NAME = IDENTITY.add(74, "name", "the axis's name in UTF-8, padded with zeros", kind="bytes32")

BUS = Table()
BUS_ADDRESS = BUS.add(90, "bus_address", "the RS-485 port's Modbus address", kind="u16")
BUS_HBAUD = BUS.add(
    91, "bus_hbaud", "its baud rate ÷ 100; 0 while the board file's line settings hold", kind="u16"
)
BUS_FORMAT = BUS.add(
    92, "bus_format", "its parity (0 none, 1 odd, 2 even), + 4 for two stop bits", kind="u16"
)

PANEL = Table()
REFUSAL = PANEL.add(
    93,
    "refusal",
    "the result with which the last move was refused, whoever asked, while it holds; else 0",
    kind="u16",
)
REFUSAL_WAIT_S = PANEL.add(94, "refusal_wait_s", "seconds until that move fits", kind="u16")
LAMP = PANEL.add(95, "lamp", "the lamp's code", kind="u16")

NETWORK = Table()
IP_ADDRESS = NETWORK.add(
    96, "ip_address", "the board's IPv4 address; 0 without a link or an address", kind="u32"
)
TCP_CLIENTS = NETWORK.add(98, "tcp_clients", "Modbus TCP clients that have a session", kind="u16")

FITTED = Table()
FITTED_INPUTS = FITTED.add(
    195, "fitted_inputs", "the bits of `inputs` that have a pin; 0 before firmware 0.3", kind="u16"
)

STATUS_END = 32
DETAIL_END = 64
IDENTITY_END = 90

# The line to a Modbus drive. The counters start with the configuration, and wrap at 65536.
DRIVE_LINK = Table()
DRIVE_REPLIES = DRIVE_LINK.add(170, "drive_replies", "good replies", kind="u16")
DRIVE_TIMEOUTS = DRIVE_LINK.add(171, "drive_timeouts", "requests with no reply in time", kind="u16")
DRIVE_DAMAGED = DRIVE_LINK.add(172, "drive_damaged", "damaged replies", kind="u16")
DRIVE_EXCEPTIONS = DRIVE_LINK.add(173, "drive_exceptions", "exception replies", kind="u16")
DRIVE_DROPOUTS = DRIVE_LINK.add(
    174, "drive_dropouts", "times that it came back after several failed requests", kind="u16"
)
DRIVE_LATE_MS = DRIVE_LINK.add(
    175, "drive_late_ms", "the delay, while replies keep coming too late; else 0", kind="u16"
)
DRIVE_REFUSAL = DRIVE_LINK.add(
    176,
    "drive_refusal",
    "the last exception: function × 2^24 + exception × 2^16 + address; 0 for none",
    kind="u32",
)
DRIVE_READ = DRIVE_LINK.add(
    178,
    "drive_read",
    "the last `read_drive`: 0 under way, 1 done, 2 no reply, or 256 + the drive's exception",
    kind="u16",
)
DRIVE_VALUE = DRIVE_LINK.add(179, "drive_value", "the registers that it read", kind="bytes4")

DRIVE_LINK_END = 181
READ_DONE = 1
READ_UNANSWERED = 2
READ_REFUSED = 256

GROUP = Table()
GROUP_MEMBER = GROUP.add(186, "group_member", "its number in a group; 0 for none", kind="u16")
GROUP_SIZE = GROUP.add(187, "group_size", "members of that group", kind="u16")
GROUP_SKEW_UM = GROUP.add(188, "group_skew_um", "the skew by the encoders", kind="u16")
GROUP_FIRST = GROUP.add(
    189, "group_first", "the member that first stopped or refused the last move; else 0", kind="u16"
)
GROUP_CAUSE = GROUP.add(
    190, "group_cause", "why: its fault, or 256 + its result, or 512 + its outcome", kind="u16"
)
GROUP_WAIT_S = GROUP.add(
    191, "group_wait_s", "on the leader: the longest wait of any member", kind="u16"
)

MORE_DETAIL = Table()
POSITION_DOUBT_UM = MORE_DETAIL.add(
    196, "position_doubt_um", "how far an estimated position may be off", kind="u32"
)
INPUTS_HIGH = MORE_DETAIL.add(198, "inputs_high", "`inputs`, from bit 16", kind="u16")
CONTACTS_HIGH = MORE_DETAIL.add(199, "contacts_high", "`contacts`, from bit 16", kind="u16")

# Further input registers.
COUNTERS = 100  # word n of record.COUNTERS is the s32 at COUNTERS + 2 n
CONFIG = 1000  # the active configuration (config.py); as holding registers, the staged one
# Event s stands at EVENTS + (s % eventlog.CAPACITY) * 16. Read whole events. Exception 6 while
# the axis moves, because the log is in flash.
EVENTS = 8192
# Word n of the whole record (record.py) is the s32 at RECORD + 2 n. The unlock code reads as 0.
RECORD = 600
# Trace n (trace.py) starts at TRACES + n * TRACE_STEP. The stored ones give exception 6 while
# the axis moves; number trace.KEPT is the one that is being recorded.
TRACES = 32768
TRACE_STEP = 2048
# The running day (days.py) stands at TODAY, and day n at DAYS + (n % days.CAPACITY) * 22. A read
# stays within days.PER_FILE of them. Exception 6 while the axis moves, 2 if no history is kept.
TODAY = 45000
DAYS = 45056

# Holding registers (functions 3, 6, 16 and 23). Writing the staged configuration needs access and
# rest: exception 1 without access, 6 in a move.
CONTROL = Table()
STOP = CONTROL.add(
    0,
    "stop",
    "any write stops the axis, except an I/O scanner's zeros in all of registers 0 to 6. The one "
    "register that takes a broadcast",
    kind="u16",
)
HEARTBEAT = CONTROL.add(
    1,
    "heartbeat",
    "any write keeps this port's move by ticket alive, unless the same request holds command 0 "
    "or a move that was not accepted",
    kind="u16",
)
COMMAND = CONTROL.add(2, "command", "the command", kind="u16")
ARGUMENT = CONTROL.add(3, "argument", "its argument, within ±2^30; reads as 0", kind="s32")
OPTION = CONTROL.add(5, "option", "its option", kind="u16")
TICKET = CONTROL.add(6, "ticket", "runs the command; see `next_ticket`", kind="u16")

CONTROL_END = 7

CYCLIC = Table()
CONTROL_WORD = CYCLIC.add(16, "control", "see the control word's bits", kind="u16")
TARGET_UM = CYCLIC.add(17, "target_um", "the position to go to", kind="s32")
SPEED_PERCENT = CYCLIC.add(19, "speed_percent", "share of the top speed; 0 is 100", kind="u16")
LIFE = CYCLIC.add(20, "life", "must keep changing while the axis moves", kind="u16")

CYCLIC_END = 21

# Bit numbers in `control`.
CONTROL_BITS = Table()
BIT_UP = CONTROL_BITS.add(0, "jog_up", "level: run up")
BIT_DOWN = CONTROL_BITS.add(1, "jog_down", "level: run down")
BIT_GO = CONTROL_BITS.add(
    2, "go", "rising edge: go to `target_um`. While it stays set, the move follows a new target"
)
BIT_HOME = CONTROL_BITS.add(3, "home", "rising edge: find the lower switch")
BIT_RESET = CONTROL_BITS.add(4, "reset", "rising edge: clear the faults whose cause is gone")
BIT_STOP = CONTROL_BITS.add(5, "stop", "level: ramp to rest, and let no source start the axis")

MIRROR = 100  # input register n below MIRRORED is also holding register MIRROR + n
MIRRORED = 200

# Modbus exception codes.
ILLEGAL_FUNCTION = 1
ILLEGAL_ADDRESS = 2
ILLEGAL_VALUE = 3
DEVICE_FAILURE = 4
DEVICE_BUSY = 6
