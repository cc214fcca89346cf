"""States, commands, their results, and events. A number never changes its meaning."""

from jackguard.shared.table import NONE, Table

STATES = Table()
STATE_BOOT = STATES.add(0, "boot", "starting")
STATE_UNCOMMISSIONED = STATES.add(1, "uncommissioned", "it has no parameters")
STATE_UNHOMED = STATES.add(2, "unhomed", "the position is unknown; it only jogs slowly, or homes")
STATE_READY = STATES.add(3, "ready", "at rest and homed")
STATE_HOMING = STATES.add(4, "homing", "looking for a limit switch")
STATE_MOVING = STATES.add(5, "moving", "on its way to a position")
STATE_JOGGING = STATES.add(6, "jogging", "running while a button or a heartbeat holds it")
STATE_RECOVERY = STATES.add(7, "recovery", "lowering at creep speed under a fault or an inhibit")
STATE_TRIPPED = STATES.add(8, "tripped", "a fault is latched")

COMMANDS = Table()
COMMAND_MOVE = COMMANDS.add(
    1,
    "move",
    "Go to `argument` µm at `option` % of the top speed (0 is 100). A target at or behind a seat "
    "closes on it.",
)
COMMAND_JOG = COMMANDS.add(
    2,
    "jog",
    "Run up (`argument` 1) or down (-1) at `option` % of the top speed while the heartbeat lasts.",
)
COMMAND_HOME = COMMANDS.add(
    3,
    "home",
    "Find the lower switch. `option` 1 also tests the upper one; 2 measures where it is (needs"
    " access); 3 homes on the upper switch alone.",
)
COMMAND_STOP = COMMANDS.add(4, "stop", "Ramp to rest. Acts with any ticket.")
COMMAND_RESET = COMMANDS.add(
    5, "reset", "Clear the faults whose cause is gone, and reset the drive."
)
COMMAND_RECOVER = COMMANDS.add(
    6,
    "recover",
    "Lower at creep speed under a fault or an inhibit while the heartbeat lasts. Needs access.",
)
COMMAND_NUDGE = COMMANDS.add(
    7, "nudge", "Creep by `argument` µm, at most 5000 either way, homed or not."
)
COMMAND_COAST_TEST = COMMANDS.add(
    8,
    "coast_test",
    "Run at top speed, drop enable and brake at `argument` µm, and measure the overrun. Needs "
    "access.",
)
COMMAND_COMMIT = COMMANDS.add(
    9, "commit", "Check the staged configuration and activate it, whole. Needs access."
)
COMMAND_SET_CLOCK = COMMANDS.add(
    10,
    "set_clock",
    "Set the clock to `argument` minutes since 2020-01-01 00:00 UTC. With `option` 1, a clock "
    "that was set since boot is taken to have been wrong, and no service interval ages.",
)
COMMAND_UNLOCK = COMMANDS.add(
    11, "unlock", "Give this port access for 10 minutes, if `argument` is the unlock code."
)
COMMAND_LOCK = COMMANDS.add(12, "lock", "End this port's access by code.")
COMMAND_SET_CODE = COMMANDS.add(
    13,
    "set_code",
    "Set the unlock code to `argument`, 100000 to 99999999; 0 removes it. Needs access.",
)
COMMAND_RECORD_WEAR = COMMANDS.add(
    14, "record_wear", "Take `argument` µm as the measured wear of the worst nut. Needs access."
)
COMMAND_SET_WEAR_RATE = COMMANDS.add(
    15,
    "set_wear_rate",
    "Scale the wear estimate by `argument` permille, 50 to 20000. Needs access.",
)
COMMAND_NUT_CHANGED = COMMANDS.add(16, "nut_changed", "Start a new nut's life. Needs access.")
COMMAND_SERVICE_DONE = COMMANDS.add(
    17, "service_done", "Log service `option` as done, and clear its notice. Needs access."
)
COMMAND_UPDATE = COMMANDS.add(
    18, "update", "Save, and hand the board over for a firmware update. Service port only."
)
COMMAND_RESTORE = COMMANDS.add(
    19,
    "restore",
    "Activate the staged configuration and the staged record together, or neither. It lowers no "
    "wear and clears no fault. Needs access.",
)
COMMAND_SET_LINE = COMMANDS.add(
    20,
    "set_line",
    "Set the RS-485 port: `option` is the Modbus address + 256 × the format, as in `bus_format`; "
    "`argument` is the baud rate. Address 0, or baud rate 0 with its format, stays as it is. It "
    "takes effect 2 s later. Needs access.",
)
COMMAND_SET_POSITION = COMMANDS.add(
    21,
    "set_position",
    "Take `argument` µm as the measured position, in place of homing. Needs access.",
)
COMMAND_READ_DRIVE = COMMANDS.add(
    22,
    "read_drive",
    "Read the drive's address `argument`, at rest. `option` is 256 × the function (1 to 4) + the "
    "count (up to 2 registers or 16 coils). `drive_read` and `drive_value` show the outcome.",
)
COMMAND_NUDGE_MEMBER = COMMANDS.add(
    23,
    "nudge_member",
    "On a group's leader: let member `option` alone creep by `argument` µm. Needs access.",
)
COMMAND_COUNT = len(COMMANDS)

HOME_LOWER = 0
HOME_CHECK = 1
HOME_SURVEY = 2
HOME_UPPER = 3
CLOCK_CORRECTS = 1
NUDGE_MAX_UM = 5000
BAUDS = (2400, 4800, 9600, 19200, 38400, 57600, 115200)
LINE_DELAY_MS = 2000  # for the host to read the answer to `set_line`
CODE_LOW = 100_000
CODE_HIGH = 99_999_999
CLOCK_EPOCH_UNIX_S = 1_577_836_800

# What became of a command. Where waiting helps, `result_value` holds the seconds.
RESULTS = Table()
RESULT_ACCEPTED = RESULTS.add(0, "accepted", "done, or under way")
RESULT_BAD_ARGUMENT = RESULTS.add(
    1, "bad_argument", "the command or its argument is out of range", "See the register map."
)
RESULT_UNCOMMISSIONED = RESULTS.add(
    2, "uncommissioned", "the board has no parameters", "Run `jackguard config push`."
)
RESULT_UNHOMED = RESULTS.add(3, "unhomed", "the position is unknown", "Run `jackguard home`.")
RESULT_TRIPPED = RESULTS.add(4, "tripped", "a fault is latched", "Fix its cause, then reset.")
RESULT_BUSY = RESULTS.add(5, "busy", "the axis is moving", "Wait for it, or stop it.")
RESULT_STOP_HELD = RESULTS.add(
    6, "stop_held", "the stop input is active", "Release the stop button, or check its wire."
)
RESULT_BEYOND_LIMIT = RESULTS.add(
    7, "beyond_limit", "the target lies beyond a soft limit", "Choose a position inside the limits."
)
RESULT_ON_SWITCH = RESULTS.add(
    8,
    "on_switch",
    "a limit switch inhibits this direction",
    "Move away from the switch, or fix its wiring. If the axis has run the wrong way there, fix "
    "that, and run `jackguard config push`.",
)
RESULT_DRIVE_NOT_READY = RESULTS.add(
    9,
    "drive_not_ready",
    "the drive does not answer, or shows a fault",
    "Check the drive and its line, then reset.",
)
RESULT_DUTY = RESULTS.add(10, "duty", "the move does not fit the ED budget", "Wait.")
RESULT_STARTS = RESULTS.add(11, "starts", "the starts per hour are used up", "Wait.")
RESULT_GEAR_DUTY = RESULTS.add(
    12, "gear_duty", "the move does not fit the gear unit's hourly ED", "Wait."
)
RESULT_TEMPERATURE = RESULTS.add(
    13, "temperature", "the move would overheat the jack or its gear unit", "Wait."
)
RESULT_LOW_SPEED = RESULTS.add(
    14, "low_speed", "the motor would run too long below 25 Hz", "Wait, or run faster."
)
RESULT_NEVER_FITS = RESULTS.add(
    15,
    "never_fits",
    "the move is too long for the ED or temperature limit, even from cold",
    "Split it into shorter moves.",
)
RESULT_TOO_COLD = RESULTS.add(
    16, "too_cold", "the housing is below the cold limit", "Warm the jack."
)
RESULT_WORN = RESULTS.add(
    17,
    "worn",
    "the nut is worn, so motion is inhibited",
    "Record a measurement below the limit, or a nut change. Recovery mode lowers the load.",
)
RESULT_OVERLOADED = RESULTS.add(
    18,
    "overloaded",
    "the load is above what the jack may carry there",
    "Lighten the load. Then make one longer move, so that the load can be measured. If that is "
    "refused too, move back a few millimetres first.",
)
RESULT_LOCKED = RESULTS.add(
    19, "locked", "this needs access", "Turn the service key on, or give the unlock code."
)
RESULT_WRONG_CODE = RESULTS.add(
    20,
    "wrong_code",
    "the unlock code is wrong, or none is set",
    "Check the code, or use the service key.",
)
RESULT_TOO_MANY_ATTEMPTS = RESULTS.add(
    21, "too_many_attempts", "too many wrong codes were given", "Wait, or use the service key."
)
RESULT_DAMAGED = RESULTS.add(
    22, "damaged", "the staged configuration is incomplete or fails its CRC", "Push it again."
)
RESULT_BAD_PARAMETER = RESULTS.add(
    23,
    "bad_parameter",
    "the board's own check refused a parameter; `result_value` is its number",
    "Check the axis file.",
)
RESULT_BAD_DRIVE = RESULTS.add(
    24,
    "bad_drive",
    "the drive profile is invalid, or the board file has no pins for it",
    "Check the profile and the board file.",
)
RESULT_NOT_FITTED = RESULTS.add(
    25,
    "not_fitted",
    "the axis needs an input or output that has no pin, other Ethernet settings, or outputs that "
    "expire",
    "Run `jackguard flash --axis` with this axis file. An ESP32 needs "
    "limits.outputs_expire = false.",
)
RESULT_FORMAT_NEWER = RESULTS.add(
    26,
    "format_newer",
    "the data is of a newer format than this firmware knows",
    "Run `jackguard flash`.",
)
RESULT_FLASH_FAILED = RESULTS.add(
    27,
    "flash_failed",
    "the flash could not be written",
    "Remove other files from the board, or replace it.",
)
RESULT_WRONG_PORT = RESULTS.add(
    28, "wrong_port", "this works only on the service port", "Connect to the board's USB."
)
RESULT_SUPPLY_LOST = RESULTS.add(
    29,
    "supply_lost",
    "the 24 V supply is off, or has only just come back",
    "Check the supply and its fuse.",
)
RESULT_EMERGENCY_STOP = RESULTS.add(
    30,
    "emergency_stop",
    "the emergency stop is active",
    "Release it, and reset the safety relay.",
)
RESULT_MODULE_NOT_READY = RESULTS.add(
    31,
    "module_not_ready",
    "an I/O module has not answered yet",
    "Try again. If it stays, check the module's supply and its line.",
)
RESULT_SEAT_IN_THE_WAY = RESULTS.add(
    32,
    "seat_in_the_way",
    "the seat is in the way",
    "Move away from the seat, and home on the other switch. Test the one behind the seat by hand.",
)
RESULT_NOT_LEADER = RESULTS.add(
    33, "not_leader", "this board is a member of a group", "Give the command to the leader."
)
RESULT_MEMBER_ABSENT = RESULTS.add(
    34,
    "member_absent",
    "a member of the group is not heard, or two boards have its number",
    "Check its supply and its Ethernet cable. All boards need the same firmware, and the same "
    "group file from `jackguard commission`.",
)
RESULT_SKEWED = RESULTS.add(
    35,
    "skewed",
    "the group is not level, or would not be",
    "Run `jackguard home`, or with the service key `jackguard recover`. If that is refused too, "
    "measure the platform, and move the odd member with `jackguard level`.",
)

# How the last move ended.
OUTCOMES = Table()
OUTCOME_NONE = OUTCOMES.add(0, "none", "no move has ended since the last start or boot")
OUTCOME_ARRIVED = OUTCOMES.add(1, "arrived", "it reached its target")
OUTCOME_STOPPED = OUTCOMES.add(2, "stopped", "it was stopped, or its button released")
OUTCOME_HEARTBEAT = OUTCOMES.add(3, "heartbeat", "its heartbeat ended")
OUTCOME_SOFT_LIMIT = OUTCOMES.add(4, "soft_limit", "it reached a soft limit")
OUTCOME_DUTY = OUTCOMES.add(5, "duty", "its ED budget ran out")
OUTCOME_TEMPERATURE = OUTCOMES.add(6, "temperature", "a temperature reached its limit")
OUTCOME_LOW_SPEED = OUTCOMES.add(7, "low_speed", "the motor ran too long below 25 Hz")
OUTCOME_FAULT = OUTCOMES.add(8, "fault", "a fault ended it")
OUTCOME_REFUSED = OUTCOMES.add(
    9,
    "refused",
    "the next step of homing, or a group's member, was refused; the event log says why",
)
OUTCOME_MISSED = OUTCOMES.add(10, "missed", "it stopped outside the positioning tolerance")
OUTCOME_SUPPLY_LOST = OUTCOMES.add(11, "supply_lost", "the 24 V supply was lost")
OUTCOME_EMERGENCY_STOP = OUTCOMES.add(12, "emergency_stop", "the emergency stop ended it")
OUTCOME_GROUP = OUTCOMES.add(13, "group", "the group stopped it")

SOURCES = Table()
SOURCE_NONE = SOURCES.add(0, "none", "nobody")
SOURCE_BUTTONS = SOURCES.add(1, "buttons", "the local buttons")
SOURCE_BUS = SOURCES.add(2, "bus", "the RS-485 port")
SOURCE_SERVICE = SOURCES.add(3, "service", "the USB port")
SOURCE_TCP_1 = SOURCES.add(4, "tcp_1", "the first Modbus TCP session")
SOURCE_TCP_2 = SOURCES.add(5, "tcp_2", "the second Modbus TCP session")
SOURCE_TCP_3 = SOURCES.add(6, "tcp_3", "the third Modbus TCP session")
SOURCE_END = len(SOURCES)

# The lamp flashes this number of times, then pauses. It shows the most urgent cause.
LAMPS = Table()
LAMP_OFF = LAMPS.add(0, "off", "Ready")
LAMP_WAIT = LAMPS.add(
    1, "wait", "Wait", "The jack needs a pause. Press again when the lamp has stopped."
)
LAMP_NOT_HOMED = LAMPS.add(2, "not_homed", "Not homed", "Home the axis.")
LAMP_WORN_NUT = LAMPS.add(
    3, "worn_nut", "Worn nut", "Lower the load. Do not lift. Have the nut changed."
)
LAMP_BLOCKED = LAMPS.add(
    4,
    "blocked",
    "Blocked",
    "Release STOP and the emergency stop. Check that the drive is on. Try the other direction.",
)
LAMP_NUT_NEAR_LIMIT = LAMPS.add(
    5, "nut_near_limit", "Nut near its limit", "Work may go on. Have the nut measured soon."
)
LAMP_SERVICE_DUE = LAMPS.add(
    6, "service_due", "Service due", "Grease the screw and confirm it. If it stays, call service."
)
LAMP_FAULT = LAMPS.add(15, "fault", "Fault: steady light", "Remove the cause, then reset.")

# How often the key is turned on while STOP is held.
TURNS_RESET = 1
TURNS_LOWER = 2
TURNS_GREASED = 3

# In the order of their warnings, from faults.WARN_LUBRICATION_DUE.
SERVICES = Table()
SERVICE_LUBRICATION = SERVICES.add(0, "lubrication", "lubricate the screw")
SERVICE_BACKLASH = SERVICES.add(1, "backlash", "check the backlash")
SERVICE_REGREASE = SERVICES.add(2, "regrease", "clean and regrease the screw")
SERVICE_OIL = SERVICES.add(3, "oil", "change the gear unit's oil")
SERVICE_SWITCH_CHECK = SERVICES.add(
    4, "switch_check", "test both limit switches; only `home --check` clears it"
)

SERVICE_COUNT = len(SERVICES)

EVENTS = Table()
EVENT_BOOT = EVENTS.add(
    1,
    "boot",
    "The board started. Subject: the reset cause.",
    value="1 if it had lost power in a move",
    unit="number",
)
EVENT_FAULT = EVENTS.add(2, "fault", "Subject: the fault.", value="see the fault", unit="number")
EVENT_WARNING = EVENTS.add(3, "warning", "Subject: the warning that came on.", value=NONE)
EVENT_RESET = EVENTS.add(4, "reset", "Faults were reset. Subject: the source.", value=NONE)
EVENT_REFUSED = EVENTS.add(
    5,
    "refused",
    "A move was refused. Subject: the result. Repeats are left out.",
    value="time to wait",
    unit="s",
)
EVENT_HALTED = EVENTS.add(
    6, "halted", "A protection ended a move. Subject: the outcome.", value=NONE
)
EVENT_HOMED = EVENTS.add(
    7,
    "homed",
    "Subject: the homing option.",
    value="the correction, if the position was known",
    unit="µm",
)
EVENT_RECOVERY = EVENTS.add(8, "recovery", "Recovery mode ran. Subject: the source.", value=NONE)
EVENT_COMMITTED = EVENTS.add(
    9,
    "committed",
    "New parameters are active. Subject: the source.",
    value="28 bits of their CRC",
    unit="number",
)
EVENT_CLOCK_SET = EVENTS.add(
    10, "clock_set", "Subject: the source.", value="the clock before, or 0 if unknown", unit="min"
)
EVENT_UNLOCKED = EVENTS.add(11, "unlocked", "Subject: the source.", value=NONE)
EVENT_DENIED = EVENTS.add(
    12,
    "denied",
    "A command lacked access, or a code was wrong. Subject: the source.",
    value="the command",
    unit="number",
)
EVENT_CODE_SET = EVENTS.add(
    13,
    "code_set",
    "Subject: the source.",
    value="1 if a code is set, 0 if it was removed",
    unit="number",
)
EVENT_SERVICE_KEY = EVENTS.add(
    14, "service_key", "The service input changed.", value="1 for on, 0 for off", unit="number"
)
EVENT_WEAR_RECORDED = EVENTS.add(
    15, "wear_recorded", "Subject: the source.", value="the measured wear", unit="µm"
)
EVENT_WEAR_RATE_SET = EVENTS.add(
    16, "wear_rate_set", "Subject: the source.", value="the factor", unit="0.1 %"
)
EVENT_NUT_CHANGED = EVENTS.add(
    17, "nut_changed", "Subject: the source.", value="load-weighted travel so far", unit="m"
)
EVENT_SERVICED = EVENTS.add(
    18, "serviced", "Subject: the service.", value="running time so far", unit="s"
)
EVENT_COAST_TEST = EVENTS.add(
    19, "coast_test", "Subject: 1 up, 0 down.", value="the overrun", unit="µm"
)
EVENT_UPDATE = EVENTS.add(
    20, "update", "The board was handed over for a firmware update.", value=NONE
)
EVENT_EVENTS_DROPPED = EVENTS.add(
    21,
    "events_dropped",
    "Events were not kept, because they came too fast or power went.",
    value="events not kept",
    unit="number",
)
EVENT_RESTORED = EVENTS.add(
    22,
    "restored",
    "Counters, wear and service state were restored. Subject: the source.",
    value="load-weighted travel added",
    unit="m",
)
EVENT_WEAR_LOWERED = EVENTS.add(
    23,
    "wear_lowered",
    "A measurement lowered the wear by more than a measuring error. Subject: the source.",
    value="the wear before",
    unit="µm",
)
EVENT_LINE_SET = EVENTS.add(
    24,
    "line_set",
    "The RS-485 port's settings were changed. Subject: the source.",
    value="the Modbus address",
    unit="number",
)
EVENT_POSITION_SET = EVENTS.add(
    25, "position_set", "Subject: the source.", value="the measured position", unit="µm"
)
EVENT_CRASH = EVENTS.add(
    26,
    "crash",
    "The firmware met an error. Subject: a checksum of the exception's type.",
    value="a checksum of the source file × 4096 + the line; 0 if it is not known",
    unit="number",
)
EVENT_SEATED = EVENTS.add(
    27,
    "seated",
    "The axis closed on its seat, at another place than the last time. Subject: the source.",
    value="the position",
    unit="µm",
)

RESETS = Table()
RESET_UNKNOWN = RESETS.add(0, "unknown", "the chip does not say")
RESET_POWER_ON = RESETS.add(1, "power_on", "power came on")
RESET_WATCHDOG = RESETS.add(2, "watchdog", "the watchdog ran out")
RESET_SOFTWARE = RESETS.add(3, "software", "the firmware or a tool restarted it")
RESET_PIN = RESETS.add(4, "pin", "the reset pin")
RESET_PANIC = RESETS.add(5, "panic", "MicroPython itself crashed")

BOARDS = Table()
BOARD_LOCKSTEP = BOARDS.add(0, "lockstep", "simulated, on CPython")
BOARD_MICROPYTHON = BOARDS.add(1, "micropython", "simulated, on MicroPython on a PC")
BOARD_RP2040 = BOARDS.add(2, "rp2040", "RP2040")
BOARD_ESP32 = BOARDS.add(3, "esp32", "ESP32")
BOARD_RP2350 = BOARDS.add(4, "rp2350", "RP2350")
BOARD_ESP32_S3 = BOARDS.add(5, "esp32_s3", "ESP32-S3")
