"""The parameter block: the integers that the host computes from an axis file, and their ranges.

A name that ends in `_q15` is a factor times 32768. The ranges keep every step of the model
within 31 bits.

A block says how many parameters it has, so new ones are added at the end, each with the `default`
that an earlier tool's block stands for. Any other change is a new config.VERSION.
"""

from jackguard.shared.table import Table

CURVE_POINTS = 9
SENSOR_POINTS = 22
SENSOR_FIRST_MC = -40_000
SENSOR_STEP_MC = 10_000
MAX_SHARE = 4 << 15
BALL_LIFE = 100_000_000
EXPIRY_MS = 80  # of the motor's outputs, unless the loop renews them
WATCHDOG_MOVING_MS = 500
WATCHDOG_RESTING_MS = 8000

LOAD_NAMEPLATE = 0
LOAD_DRIVE = 1
LOAD_CELL = 2

FORCE_CURVE = 0x1
FORCE_BAND = 0x2
FORCE_SEAT = 0x4
FORCE_POWER = 0x8

POSITION_INCREMENTAL = 0
POSITION_PULSE = 1
POSITION_ANALOGUE = 2
POSITION_NONE = 3

CONTACTORS_REVERSING = 1
CONTACTORS_WITH_LINE = 2
STORED_POSITIONS = 4

# Offsets within a heat node.
NODE_UP_Q15 = 0
NODE_DOWN_Q15 = 1
NODE_IDLE_Q15 = 2
NODE_TAU_DS = 3
NODE_WARN_MC = 4
NODE_RESUME_MC = 5
NODE_STOP_MC = 6

_LENGTH = 20_000_000
_SPEED = 1_000_000
_DAY_MS = 86_400_000

PARAMETERS = Table()
_add = PARAMETERS.add


def _series(first: int, count: int, name: str, meaning: str, low: int, high: int) -> int:
    for n in range(count):
        _add(first + n, f"{name}_{n}", meaning, low=low, high=high)
    return first


def _node(first: int, name: str) -> int:
    for offset, suffix, meaning, high in (
        (NODE_UP_Q15, "up_q15", "mK per mm of lifting the rated load", 1 << 23),
        (NODE_DOWN_Q15, "down_q15", "mK per mm of lowering it", 1 << 23),
        (NODE_IDLE_Q15, "idle_q15", "mK per mm without load", 1 << 23),
        (NODE_TAU_DS, "tau_ds", "cooling time constant in 0.1 s; 0 for no such part", 1_000_000),
        (NODE_WARN_MC, "warn_mc", "temperature that warns", 160_000),
        (NODE_RESUME_MC, "resume_mc", "temperature that ends a thermal stop", 160_000),
        (NODE_STOP_MC, "stop_mc", "temperature that stops", 160_000),
    ):
        _add(first + offset, f"{name}_{suffix}", meaning, high=high)
    return first


# Travel
STROKE_UM = _add(0, "stroke_um", "the stroke", low=10_000, high=_LENGTH)
SAFETY_UM = _add(
    1, "safety_um", "from each end of the stroke to its mechanical stop", low=1000, high=500_000
)
LOWER_SWITCH_UM = _add(2, "lower_switch_um", "where the lower switch trips", low=100, high=_LENGTH)
UPPER_SWITCH_UM = _add(3, "upper_switch_um", "where the upper switch trips", low=100, high=_LENGTH)
SOFT_LOW_UM = _add(4, "soft_low_um", "lower soft limit", low=100, high=_LENGTH)
SOFT_HIGH_UM = _add(5, "soft_high_um", "upper soft limit", low=100, high=_LENGTH)
SWITCH_TOLERANCE_UM = _add(
    6, "switch_tolerance_um", "how far from its place a switch may trip", low=100, high=100_000
)
OVERRUN_UM = _add(
    7,
    "overrun_um",
    "longest sound stop from top speed with enable and brake dropped",
    low=1,
    high=1_000_000,
)
TOLERANCE_UM = _add(8, "tolerance_um", "positioning tolerance", low=10, high=50_000)
DRIFT_UM = _add(
    9, "drift_um", "movement at rest, or against the command, that trips", low=50, high=100_000
)
SCALE_UM = _add(10, "scale_um", "travel for `scale_counts` encoder counts", low=1, high=30_000)
SCALE_COUNTS = _add(11, "scale_counts", "encoder counts for `scale_um`", low=1, high=30_000)
ENCODER_SIGN = _add(12, "encoder_sign", "1, or -1 to invert the count", low=-1, high=1)
DRIVE_SIGN = _add(13, "drive_sign", "1, or -1 if the drive's forward lowers", low=-1, high=1)
ROTATION_UM = _add(
    14,
    "rotation_um",
    "travel without a rotation pulse that trips; 0 for no sensor",
    low=0,
    high=1_000_000,
)

# Speeds are those of a motor without slip
TOP_UM_S = _add(15, "top_um_s", "top speed", low=50, high=_SPEED)
HOMING_UM_S = _add(16, "homing_um_s", "speed while the position is unknown", low=50, high=_SPEED)
CREEP_UM_S = _add(
    17, "creep_um_s", "speed at which the brake opens and closes", low=50, high=_SPEED
)
SLIP_UM_S = _add(18, "slip_um_s", "speed that slip takes away under load", low=0, high=_SPEED)
RAMP_UM_S2 = _add(19, "ramp_um_s2", "acceleration", low=10, high=4 * _SPEED)
CHZ_Q15 = _add(20, "chz_q15", "0.01 Hz of the drive per µm/s", low=64, high=1 << 22)
LAG_MS = _add(21, "lag_ms", "from a new setpoint to the motor's speed", low=20, high=1000)
BRAKE_OPEN_MS = _add(22, "brake_open_ms", "brake opening time; 0 without a brake", low=0, high=1000)
BRAKE_CLOSE_MS = _add(
    23, "brake_close_ms", "brake closing time; 0 without a brake", low=0, high=500
)
SETTLE_MS = _add(24, "settle_ms", "longest stop from creep speed", low=10, high=10_000)
TRIP_MS = _add(
    25, "trip_ms", "longest stop from top speed with enable and brake dropped", low=10, high=60_000
)
COAST_UP_UM = _add(
    26,
    "coast_up_um",
    "first guess at the travel after the stop point, lifting",
    low=0,
    high=100_000,
)
COAST_DOWN_UM = _add(27, "coast_down_um", "the same, lowering", low=0, high=100_000)
HEARTBEAT_MS = _add(28, "heartbeat_ms", "silence that ends a remote move", low=500, high=10_000)

# Inputs, as signals.IN_* bits
INPUTS_USED = _add(29, "inputs_used", "inputs that are wired", low=0, high=0x3F7FFF)
INPUTS_INVERTED = _add(
    30, "inputs_inverted", "inputs that are active when open", low=0, high=0x3F7FFF
)

# Duty
WINDOW_MS = _add(31, "window_ms", "the ED window", low=30_000, high=_DAY_MS)
DUTY_MS = _add(32, "duty_ms", "on-time within it, at the axis file's load", low=300, high=_DAY_MS)
DUTY_CURVE_MS = _series(33, CURVE_POINTS, "duty_curve_ms", "on-time at n/8 of rated", 300, _DAY_MS)
STARTS_PER_HOUR = _add(42, "starts_per_hour", "starts within any hour", low=6, high=3600)
GEAR_DUTY_MS = _add(43, "gear_duty_ms", "on-time within any hour", low=1000, high=3_600_000)
LOW_SPEED_UM_S = _add(
    44,
    "low_speed_um_s",
    "speed below which the motor's fan is too weak; 0 with a forced fan",
    low=0,
    high=_SPEED,
)
LOW_SPEED_MS = _add(45, "low_speed_ms", "longest run below it", low=10_000, high=3_600_000)

# Load. A share is a load per jack, with the jack's rated load as 32768
RATED_N = _add(46, "rated_n", "the jack's rated load", low=500, high=5_000_000)
LOAD_SHARE = _add(47, "load_share", "the axis file's load", low=0, high=MAX_SHARE)
LOAD_SOURCE = _add(48, "load_source", "a LOAD_* value", low=0, high=2)
PERMITTED_SHARE = _series(
    49, CURVE_POINTS, "permitted_share", "trips at n/8 of the stroke", 1, MAX_SHARE
)
IDLE_PERMILLE = _add(58, "idle_permille", "motor torque without load", low=0, high=2000)
LIFTING_PERMILLE = _add(
    59, "lifting_permille", "motor torque that lifts the axis file's load", low=0, high=4000
)
JAM_PERMILLE = _add(60, "jam_permille", "motor torque that trips", low=50, high=4000)
TORQUE_SHARE_Q15 = _add(
    61, "torque_share_q15", "share per permille of motor torque", low=1, high=1 << 27
)
TORQUE_FROM_UM_S = _add(
    62, "torque_from_um_s", "speed from which the drive's figure is used", low=0, high=_SPEED
)
RATED_CURRENT_CA = _add(63, "rated_current_ca", "the motor's rated current", low=1, high=65_535)
IDLE_CURRENT_PERMILLE = _add(
    64, "idle_current_permille", "its current without load", low=0, high=950
)
CELL_SHARE_Q15 = _add(
    65, "cell_share_q15", "share per step of the load cell's input", low=0, high=1 << 20
)

# Heat
AMBIENT_MC = _add(66, "ambient_mc", "ambient temperature in m°C", low=-40_000, high=160_000)
COLD_MC = _add(67, "cold_mc", "no start below this measured temperature", low=-40_000, high=20_000)
HOUSING = _node(68, "housing")
NUT = _node(75, "nut")
GEAR = _node(82, "gear")
SENSOR_RAW = _series(
    89, SENSOR_POINTS, "sensor_raw", "reading at -40 + 10 n °C; 0 for none", 0, 65_535
)

# Wear, in nm. A ball screw's rating life counts as BALL_LIFE of these units
BALL_SCREW = _add(111, "ball_screw", "1 if damage goes with the cube of the load", low=0, high=1)
WEAR_LIMIT_NM = _add(112, "wear_limit_nm", "the wear limit", low=10_000, high=BALL_LIFE)
WEAR_Q15 = _add(113, "wear_q15", "wear per mm of travel at rated load", low=1, high=1 << 23)
GAP_SENSORS = _add(114, "gap_sensors", "number of gap sensors", low=0, high=4)
GAP_NEW_UM = _add(115, "gap_new_um", "a new safety nut's gap", low=0, high=50_000)
GAP_UM_Q15 = _add(116, "gap_um_q15", "µm per step of a gap sensor's input", low=0, high=1 << 16)

# Service, one entry for each of codes.SERVICES; 0 is never
SERVICE_FIRST_S = _series(117, 5, "service_first_s", "running time to the first", 0, 400_000_000)
SERVICE_RUNNING_S = _series(122, 5, "service_running_s", "running time between two", 0, 400_000_000)
SERVICE_DAYS = _series(127, 5, "service_days", "days between two", 0, 7300)

BRAKE_TEST_UM_S = _add(
    132,
    "brake_test_um_s",
    "speed at which the motor pulls against the closed brake in homing; 0 for no test",
    low=0,
    high=_SPEED,
)
HOUR_IS_JACKS = _add(
    133, "hour_is_jacks", "1 if `gear_duty_ms` is the jack's own rule", high=1, default=0
)

# Other machines than a VFD with an A/B encoder
CONTACTORS = _add(144, "contactors", "a CONTACTORS_* value; 0 for a VFD", high=2, essential=True)
POSITION_KIND = _add(145, "position_kind", "a POSITION_* value", high=3, essential=True)
START_UM = _add(146, "start_um", "travel that the motor may lose in a start", high=1_000_000)
LEAVE_UM = _add(
    147,
    "leave_um",
    "travel that must release a switch, if no sensor tells the direction; else 0",
    high=2_000_000,
)
WIRE_UM_Q15 = _add(148, "wire_um_q15", "µm per step of the position input", high=1 << 24)
WIRE_ZERO_UM = _add(149, "wire_zero_um", "the position at 4 mA", low=-_LENGTH, high=_LENGTH)
STATUS_OUTPUTS = _add(
    150, "status_outputs", "1 for inputs and outputs to a PLC", high=1, essential=True
)
STORED_UM = _series(151, STORED_POSITIONS, "stored_um", "a stored position, or 0", 0, _LENGTH)
READING_SHARE = _add(
    155,
    "reading_share",
    "the most that the drive may read for the axis file's load",
    high=MAX_SHARE,
    default=0,
)
RATED_CHZ = _add(
    156,
    "rated_chz",
    "the motor's rated frequency, above which its flux falls; 0 if not known",
    high=40_000,
    default=0,
)

FIRST_COUNT = 133  # of firmware 0.1, which takes no other number
OUTPUTS_EXPIRE = _add(
    134,
    "outputs_expire",
    "1 if the speeds rely on limit switches that act without the processor",
    low=0,
    high=1,
    default=0,
    essential=True,
)

# Overload
LOAD_SIGN = _add(
    135,
    "load_sign",
    "1 if the load opposes moving up, -1 if down; the `permitted_share` points hold that way",
    low=-1,
    high=1,
    default=1,
    essential=True,
)
BOTH_WAYS = _add(
    136,
    "both_ways",
    "1 if the load opposes the other direction too",
    low=0,
    high=1,
    default=0,
    essential=True,
)
REVERSE_SHARE = _add(
    137,
    "reverse_share",
    "load that trips in the other direction; 0 for `permitted_share_0`",
    low=0,
    high=MAX_SHARE,
    default=0,
)
LOWERING_Q15 = _add(
    138,
    "lowering_q15",
    "the most that a weight reads as in that direction, over its own size",
    low=0,
    high=32768,
    default=32768,
)
RAMP_PERMILLE = _add(
    139, "ramp_permille", "the most motor torque that a ramp adds", low=0, high=4000, default=400
)
RATED_SLIP_CHZ = _add(
    140,
    "rated_slip_chz",
    "the motor's rated slip if the drive reports only current, else 0",
    low=0,
    high=2000,
    default=0,
)
LIMIT_SHARE = _add(
    141,
    "limit_share",
    "for the host: the permitted load, buckling aside; 0 if not known",
    low=0,
    high=MAX_SHARE,
    default=0,
)
BUCKLING_SHARE = _add(
    142,
    "buckling_share",
    "for the host: the same at full extension; 0 in tension, -1 if not known",
    low=-1,
    high=MAX_SHARE,
    default=-1,
)
JACKS = _add(
    143, "jacks", "for the host: the number of jacks; 0 if not known", low=0, high=16, default=0
)

# What differs from machine to machine. Each is generous until `commission` has measured it
NOISE_UM = _add(157, "noise_um", "the most that the shaft rocks at rest", high=100_000, default=0)
LEAST_UM_S = _add(
    158, "least_um_s", "the drive may run so fast when it is told less", high=_SPEED, default=0
)
DELAY_MS = _add(
    159,
    "delay_ms",
    "the drive's start delay; with contactors, the test for a weld",
    high=3000,
    default=0,
)
BREAKAWAY_MS = _add(
    160, "breakaway_ms", "the shaft may turn so much later than it should", high=5000, default=300
)
BREAKAWAY_PERMILLE = _add(
    161, "breakaway_permille", "motor torque that surely starts the load", high=4000, default=0
)
CREEP_SHARE = _add(
    162,
    "creep_share",
    "the most that the drive may read for the axis file's load at creep speed",
    high=MAX_SHARE,
    default=0,
)
HYSTERESIS_UM = _add(
    163, "hysteresis_um", "a limit switch may let go so much later", high=100_000, default=0
)
LOOSE_PERMILLE = _add(
    164,
    "loose_permille",
    "motor torque too low to turn the jack; 0 if the drive cannot show that",
    high=1000,
    default=0,
)

# Force. forceblock.py has the rest
RATED_SLIP_UM_S = _add(
    165,
    "rated_slip_um_s",
    "speed that the jack's rated load takes away; 0 if the encoder cannot show that",
    high=_SPEED,
    default=0,
)
FORCE_PARTS = _add(166, "force_parts", "FORCE_* bits", high=15, essential=True)
SEAT_WAY = _add(167, "seat_way", "the direction of the seat; 0 for none", low=-1, high=1)
SEAT_UM = _add(168, "seat_um", "where the axis meets it", high=_LENGTH)
SEAT_SHARE = _add(169, "seat_share", "the force with which it closes", high=MAX_SHARE)
HOME_UM = _add(170, "home_um", "the upper switch, if positions count from it; else 0", high=_LENGTH)
BAND_PERCENT = _add(171, "band_percent", "for the host: the band that is asked for", high=100)

# A member of a group
GROUP_SIZE = _add(172, "group_size", "members of its group; 0 for none", high=8, essential=True)
GROUP_NUMBER = _add(173, "group_number", "its number there; 1 leads", high=8)
GROUP_MARK = _add(174, "group_mark", "a checksum of what all members share", high=0xFFFFFFF)
GROUP_SKEW_UM = _add(175, "group_skew_um", "skew that trips", high=100_000)
GROUP_REACH_UM = _add(176, "group_reach_um", "the most that one member moves alone", high=_SPEED)
GROUP_TOP_UM_S = _add(177, "group_top_um_s", "the group's top speed", high=_SPEED)
GROUP_CREEP_UM_S = _add(178, "group_creep_um_s", "the group's creep speed", high=_SPEED)
GROUP_OFFSET_UM = _add(
    179, "group_offset_um", "the platform's height over its position", low=-_SPEED, high=_SPEED
)

COUNT = len(PARAMETERS)
DEFAULTS = tuple(entry.default for entry in PARAMETERS)[FIRST_COUNT:]
LOWEST = tuple(entry.low for entry in PARAMETERS)
HIGHEST = tuple(entry.high for entry in PARAMETERS)
