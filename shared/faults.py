"""Faults and warnings. The number is the bit in the status block, and never changes."""

from jackguard.shared.table import NONE, Table

# `value` and `unit` say what the fault's event holds; table.UNITS lists the units.
FAULTS = Table()
LOWER_SWITCH = FAULTS.add(
    0,
    "lower_switch",
    "the lower limit switch tripped",
    "Check its wire, and that the switches are not swapped. If the axis is at the switch, check "
    "the encoder or draw wire, and the motor's phase sequence. If it ran unasked, check the down "
    "button, the relays on the board and any contactors. Reset, then move up.",
    value="distance from the switch's place",
    unit="µm",
)
UPPER_SWITCH = FAULTS.add(
    1,
    "upper_switch",
    "the upper limit switch tripped",
    "Check its wire, and that the switches are not swapped. If the axis is at the switch, check "
    "the encoder or draw wire, and the motor's phase sequence. If it ran unasked, check the up "
    "button, the relays on the board and any contactors. Reset, then move down.",
    value="distance from the switch's place",
    unit="µm",
)
BOTH_SWITCHES = FAULTS.add(
    2,
    "both_switches",
    "both limit switches are active",
    "Check their supply, wires and polarity, then reset.",
    value=NONE,
)
LOWER_SWITCH_MISSING = FAULTS.add(
    3,
    "lower_switch_missing",
    "the lower switch did not trip where it should",
    "Check the switch, its wire and its cam. If the axis is not at the switch, check the encoder "
    "or draw wire, the coupling and the phase sequence. If the axis was moved without power, "
    "reset and home with the service key on: it searches on at creep speed.",
    value=NONE,
)
UPPER_SWITCH_MISSING = FAULTS.add(
    4,
    "upper_switch_missing",
    "the upper switch did not trip where it should",
    "Check the switch, its wire and its cam. If the axis is not at the switch, check the encoder "
    "or draw wire, the coupling and the phase sequence. If the axis was moved without power, "
    "reset and run `jackguard home --upper` with the service key on.",
    value=NONE,
)
SWITCH_STUCK = FAULTS.add(
    5,
    "switch_stuck",
    "a limit switch stayed active while the axis moved away from it",
    "Look where the axis stands. If it has left the switch, check the switch, its wire and "
    "polarity, and that the switches are not swapped. If it has run further on to it, check the "
    "phase sequence and the brake, and look for a welded contactor. If the motor stays silent, "
    "check the enable line, the emergency stop, and the drive and its control wires, or the "
    "contactors, fuses and overload relay. If it hums, check that the brake opens, look for an "
    "obstacle or too much load, and raise a V/f drive's torque boost. If it turns alone, check "
    "the coupling. Then reset. With no A/B encoder, leave the switch with the key: `jackguard "
    "home --upper` or `jackguard recover`.",
    value="the switch, 1 lower or 2 upper",
    unit="number",
)
ENCODER_LOST = FAULTS.add(
    6,
    "encoder_lost",
    "the drive runs freely and the encoder does not count",
    "Check the encoder or draw wire, its coupling and its wires. If the motor did not turn, check"
    " that the brake opens, and raise the drive's torque boost or set it to vector control. If it"
    " ran the wrong way, check its phases. Reset and home.",
    value=NONE,
)
WRONG_DIRECTION = FAULTS.add(
    7,
    "wrong_direction",
    "the encoder counts against the commanded direction",
    "Check the motor's phases, the encoder's channels and that the drive obeys its control wires,"
    " or set drive.invert or encoder.invert. With contactors, look for a welded one. With no A/B "
    "encoder, check also the limit switch that tripped. If the load sank, raise the drive's "
    "torque boost, and check the enable line. Check a draw wire's clamp. Reset and home.",
    value="travel",
    unit="µm",
)
UNDERSPEED = FAULTS.add(
    8,
    "underspeed",
    "the encoder counts much less than the commanded speed should give",
    "Check the enable line, the emergency stop, and the drive's ramps, torque boost and control "
    "wires, or the contactors and fuses. "
    "Check that the brake opens, and look for an obstacle or too much load."
    " If the motor ran well, check the encoder or draw wire, and encoder.pulses_per_rev. Reset "
    "and home.",
    value="measured speed",
    unit="µm/s",
)
OVERSPEED = FAULTS.add(
    9,
    "overspeed",
    "the encoder counts much more than the commanded speed should give",
    "Look for too much load. "
    "Check the drive's settings, its control wires and its braking resistor. If the load ran away "
    "with no motor, check the enable line, or the contactors and fuses. If the motor ran "
    "well, check the encoder or draw wire, and encoder.pulses_per_rev. Reset and home.",
    value="measured speed",
    unit="µm/s",
)
NO_MOTION = FAULTS.add(
    10,
    "no_motion",
    "the motor was told to run, and the position sensor shows no motion",
    "If the motor stays silent, check the enable line, the emergency stop, and the drive and its "
    "control wires, or the contactors, fuses and overload relay. If it hums, check that the brake"
    " opens, look for an obstacle or too much load, and raise a V/f drive's torque boost. If it "
    "turns, check the encoder, draw wire or rotation sensor, and the coupling. If it ran the "
    "wrong way, check its phases. Reset and home.",
    value=NONE,
)
DRIVE_LOST = FAULTS.add(
    11,
    "drive_lost",
    "the drive stopped answering",
    "Check its supply and the RS-485 line, then reset.",
    value=NONE,
)
DRIVE_FAULT = FAULTS.add(
    12,
    "drive_fault",
    "the drive reports a fault",
    "Fix the cause that the drive's code names, or that tripped the overload relay. If neither "
    "has tripped, check the wire of the fault contact. Then reset.",
    value="the drive's code",
    unit="number",
)
DRIVE_STOPPED = FAULTS.add(
    13,
    "drive_stopped",
    "the drive did not start, or stopped by itself",
    "Check the enable line, the emergency stop, the final limits and the drive's command source. "
    "With contactors, check their coils, control wires and auxiliary contacts. Then reset.",
    value=NONE,
)
ENABLE_STUCK = FAULTS.add(
    14,
    "enable_stuck",
    "the drive kept running with the enable line off",
    "Replace the enable relay, or set the drive's input to coast stop. Reset and home.",
    value=NONE,
)
JAM = FAULTS.add(
    15,
    "jam",
    "the motor is blocked, or needs far more torque than the load explains",
    "Look for an obstacle, too much load, a seized jack or a brake that stays closed. If there is"
    " none, check the motor's phases, and raise a V/f drive's torque boost. If the load did move, "
    "check the encoder or draw wire. Then reset.",
    value="motor torque",
    unit="0.1 % of rated",
)
OVERLOAD = FAULTS.add(
    16,
    "overload",
    "the load is above what the jack may carry at this extension",
    "Reset, then lower or lighten the load. If the load is right, look for an obstacle, check "
    "that the brake opens fully, and raise a V/f drive's torque boost. If it ran the wrong way, "
    "check the motor's phases, and look for a welded contactor.",
    value="load per jack",
    unit="N",
)
COUPLING_BROKEN = FAULTS.add(
    17,
    "coupling_broken",
    "the motor turns and the last jack does not",
    "Support the load. Check the couplings and any rotation sensor, and level the jacks. Reset "
    "and home.",
    value="travel without a pulse",
    unit="µm",
)
DRIFT = FAULTS.add(
    18,
    "drift",
    "the axis moved while it should stand",
    "Support the load. Check the brake, the coupling, and the encoder or draw wire. Look for "
    "too much load. If the motor ran, check the contactors and the relays on the board. Reset and "
    "home.",
    value="travel at rest",
    unit="µm",
)
BRAKE_SLIP = FAULTS.add(
    19,
    "brake_slip",
    "the axis took too far to stop, or the motor pulled through the closed brake",
    "Support the load. Check the brake's lining, air gap and relay, and that the drive follows "
    "its setpoint. Look for too much load, or a welded contactor. Check a draw wire's clamp. "
    "Reset and home.",
    value="travel with the brake closed",
    unit="µm",
)
MOTOR_HOT = FAULTS.add(
    20,
    "motor_hot",
    "the motor's thermistor tripped",
    "Let the motor cool, check its fan and the thermistor's wire, then reset.",
    value=NONE,
)
NUT_WORN = FAULTS.add(
    21,
    "nut_worn",
    "the nut has reached its wear limit, or the ball screw its rating life",
    "Bring the load down in recovery mode. Measure the nut, and record a measurement below the "
    "limit, or a nut change. If the nut is sound, check the wear switch or gap sensor, and its "
    "wire.",
    value="jack",
    unit="number",
)
TEMPERATURE_SENSOR = FAULTS.add(
    22,
    "temperature_sensor",
    "the temperature sensor is open, shorted, loose or stuck",
    "Check the sensor, its seat and its wire, then reset.",
    value=NONE,
)
LOAD_SENSOR = FAULTS.add(
    23,
    "load_sensor",
    "the signal of the load cell or power transducer is outside 4 to 20 mA",
    "Check the amplifier and its wire, then reset.",
    value=NONE,
)
WEAR_SENSOR = FAULTS.add(
    24,
    "wear_sensor",
    "a wear switch chatters, or a gap sensor is outside 4 to 20 mA or shows a gap that has grown",
    "Check the sensor and its wire. Reset, or record a measurement if it was moved.",
    value="sensor",
    unit="number",
)
FIRMWARE_ERROR = FAULTS.add(
    25,
    "firmware_error",
    "the firmware met an error and restarted",
    "Reset, and report the event log.",
    value="cause, 1 for out of memory",
    unit="number",
)
WATCHDOG = FAULTS.add(
    26,
    "watchdog",
    "the firmware hung, so its outputs expired or the watchdog restarted it",
    "Reset, and report the event log.",
    value=NONE,
)
PARAMETERS_DAMAGED = FAULTS.add(
    27,
    "parameters_damaged",
    "the stored parameters are missing or fail their check",
    "Push the axis file again.",
    value="the result of their check",
    unit="number",
)
RECORD_DAMAGED = FAULTS.add(
    28,
    "record_damaged",
    "the stored counters and wear are missing or fail their check",
    "Measure the nut. With the service key on, reset, then record the measurement.",
    value=NONE,
)
LOG_DAMAGED = FAULTS.add(
    29,
    "log_damaged",
    "part of the event log is missing or fails its check",
    "Reset. Replace the board if it comes back.",
    value=NONE,
)
FLASH_FAILED = FAULTS.add(
    30,
    "flash_failed",
    "the flash is full or cannot be written",
    "Remove other files from the board, or replace it. Then reset.",
    value=NONE,
)
FORMAT_NEWER = FAULTS.add(
    31,
    "format_newer",
    "the flash holds data from a newer firmware, and was left untouched",
    "Flash that newer firmware again.",
    value=NONE,
)
OVERTRAVEL = FAULTS.add(
    32,
    "overtravel",
    "the axis did not stop at its soft limit, and ran on to the switch",
    "Check that the drive follows its setpoint, its ramps, and the brake. Then reset.",
    value="speed at the switch",
    unit="µm/s",
)
DRIVE_LATE = FAULTS.add(
    33,
    "drive_late",
    "the drive answers, but its replies come too late",
    "Shorten the drive's reply delay, and take any gateway or repeater out of its line. A line "
    "that drops out several times a second looks the same, so check its plugs. Then reset.",
    value="the delay",
    unit="ms",
)
DRIVE_EXCEPTION = FAULTS.add(
    34,
    "drive_exception",
    "the drive answers, but refuses a request with a Modbus exception",
    "The wiring is sound. Check drive.profile, and the register against the drive's manual with "
    "`jackguard drive read`. Then reset.",
    value="function × 2^24 + exception × 2^16 + the register's address",
    unit="number",
)
DRIVE_FREQUENCY = FAULTS.add(
    35,
    "drive_frequency",
    "the drive's output frequency does not match the commanded one",
    "Check the setpoint's scale in the profile and on the drive, drive.max_hz, and the drive's "
    "minimum and maximum frequency, ramps and setpoint source. A drive at its current limit is "
    "slow too: check the brake, look for too much load or an obstacle, and raise a V/f drive's "
    "torque boost. Then reset.",
    value="output frequency as a share of the commanded one",
    unit="0.1 %",
)
LOW_TORQUE = FAULTS.add(
    36,
    "low_torque",
    "the motor stalls at creep speed with too little torque",
    "Raise the drive's torque boost or set it to vector control, or raise motion.creep_hz. If "
    "that does not help, check the motor's phases, and look for an obstacle, too much load or a "
    "brake that stays closed. If the motor did turn, check the encoder or draw wire. Reset and "
    "home.",
    value="motor torque",
    unit="0.1 % of rated",
)
CONTACTOR_WELDED = FAULTS.add(
    37,
    "contactor_welded",
    "a contactor stays closed with its output off",
    "Switch the mains off. Check the contactors, their relays on the board, and the wire of their "
    "auxiliary contacts. If all are sound, check that the brake closes. If nothing moved, check "
    "the encoder or draw wire. Then reset.",
    value=NONE,
)
SWITCH_OVERDUE = FAULTS.add(
    38,
    "switch_overdue",
    "the axis did not reach its limit switch in time",
    "Look where the axis stands. If it is at the switch, check the switch and its cam. If it ran "
    "the other way, check the phase sequence, and look for a welded contactor. If the motor stays"
    " silent, check the enable line, the emergency stop, and the drive and its control wires, or "
    "the contactors, fuses and overload relay. If it hums, check that the brake opens, look for "
    "an obstacle or too much load, and raise a V/f drive's torque boost. If it turns alone, check"
    " the coupling. Then reset.",
    value="the switch, 1 lower or 2 upper",
    unit="number",
)
POSITION_SENSOR = FAULTS.add(
    39,
    "position_sensor",
    "the position sensor's signal is outside 4 to 20 mA, or has jumped",
    "Check the sensor, its draw wire and its cable, then reset.",
    value=NONE,
)

MODULE_LOST = FAULTS.add(
    40,
    "module_lost",
    "an I/O module does not answer, or its values are too old",
    "Check its supply, its RS-485 wires, its Modbus address and its line settings. Then reset.",
    value="its Modbus address",
    unit="number",
)
OBSTACLE = FAULTS.add(
    41,
    "obstacle",
    "the move takes more force than it should at this place",
    "Reset, and move back. Look for an obstacle, too much load, a dry or seized screw, and a brake "
    "that does not open fully. If it tripped at creep speed, raise a V/f drive's torque boost. If "
    "it ran the wrong way, check the motor's phases, and look for a welded contactor. If the load "
    "has changed for good, correct the axis file, and run `jackguard teach` if it has a band.",
    value="load per jack",
    unit="N",
)
FORCE_LOW = FAULTS.add(
    42,
    "force_low",
    "the load was lighter on its way down than it was taught",
    "Reset, and move back. Look for an obstacle under the load, or a broken coupling. If it ran "
    "the wrong way, check the motor's phases, and look for a welded contactor. If the load has "
    "changed for good, run `jackguard teach`.",
    value="load per jack",
    unit="N",
)
SEAT_MISSED = FAULTS.add(
    43,
    "seat_missed",
    "the force had not come by the end of the seat's window",
    "Check the seat or the workpiece, the coupling, and the load cell if there is one. If the seat "
    "has worn, correct `seat.position_mm`. Then reset.",
    value="load per jack",
    unit="N",
)
GROUP_MEMBER = FAULTS.add(
    44,
    "group_member",
    "another member of the group has a fault",
    "Run `jackguard status` for that member, and fix its fault. Then reset the leader.",
    value="the member",
    unit="number",
)
GROUP_LINK = FAULTS.add(
    45,
    "group_link",
    "a member of the group fell silent in a move",
    "Check that member's supply, its board and its Ethernet cable, and the network switch. Then "
    "reset the leader.",
    value="the member",
    unit="number",
)
GROUP_WIRE = FAULTS.add(
    46,
    "group_wire",
    "the group's stop wire is open, or bridged",
    "Check the stop wire, its supply, and each member's enable relay. Then reset the leader.",
    value="the member whose contact is bridged; 0 if the wire is open",
    unit="number",
)
GROUP_SKEW = FAULTS.add(
    47,
    "group_skew",
    "a member did not keep level with the others",
    "Look for a jam or an overload at that member. Check its brake, motor, drive, enable relay and "
    "encoder. Level the group with `jackguard recover`. Then reset the leader, and home.",
    value="the skew",
    unit="µm",
)
COUNT = len(FAULTS)

WARNINGS = Table()
WARN_DUTY_HIGH = WARNINGS.add(
    0, "duty_high", "at least 80 % of the ED budget is used", "Allow longer pauses."
)
WARN_STARTS_HIGH = WARNINGS.add(
    1, "starts_high", "at least 80 % of the starts per hour are used", "Make fewer, longer moves."
)
WARN_GEAR_DUTY_HIGH = WARNINGS.add(
    2,
    "gear_duty_high",
    "at least 80 % of the gear unit's hourly ED is used",
    "Allow longer pauses.",
)
WARN_TEMPERATURE_HIGH = WARNINGS.add(
    3,
    "temperature_high",
    "the housing, nut or gear unit is above its normal temperature",
    "Allow longer pauses.",
)
WARN_OVERHEATED = WARNINGS.add(
    4, "overheated", "a temperature reached its limit", "Wait until it has cooled."
)
WARN_TOO_COLD = WARNINGS.add(5, "too_cold", "the housing is below the cold limit", "Warm the jack.")
WARN_WEAR_HIGH = WARNINGS.add(
    6,
    "wear_high",
    "at least 75 % of the wear limit is used",
    "Measure the backlash and order a nut.",
)
WARN_LOW_SPEED_LONG = WARNINGS.add(
    7,
    "low_speed_long",
    "at least 80 % of the time allowed below 25 Hz is used",
    "Run faster, or fit a forced fan.",
)
WARN_DRIVE_SILENT = WARNINGS.add(
    8,
    "drive_silent",
    "the drive does not answer, or its fault relay has not closed since power-on",
    "Check its supply, the RS-485 line and its line settings.",
)
WARN_BUTTON_HELD = WARNINGS.add(
    9,
    "button_held",
    "a button is held and is ignored until it is released",
    "Release it, or check its contact.",
)
WARN_LUBRICATION_DUE = WARNINGS.add(
    10,
    "lubrication_due",
    "the screw is due for lubrication",
    "Lubricate it, and log it with `jackguard service`.",
)
WARN_BACKLASH_DUE = WARNINGS.add(
    11,
    "backlash_due",
    "a backlash check is due",
    "Measure it, and log it with `jackguard wear record`.",
)
WARN_REGREASE_DUE = WARNINGS.add(
    12,
    "regrease_due",
    "the screw is due to be cleaned and regreased",
    "Do so, and log it with `jackguard service`.",
)
WARN_OIL_DUE = WARNINGS.add(
    13,
    "oil_due",
    "the gear unit's oil change is due",
    "Change it, and log it with `jackguard service`.",
)
WARN_SWITCH_CHECK_DUE = WARNINGS.add(
    14,
    "switch_check_due",
    "the switches, the brake and the enable line are due to be tested",
    "Run `jackguard home --check`. Try the stop button, wear switches, thermistor relay and load "
    "cell by hand.",
)
REMINDERS = 0x1F << WARN_LUBRICATION_DUE  # the five above, as bits
WARN_NO_TORQUE = WARNINGS.add(
    15,
    "no_torque",
    "the drive reports no torque while it lifts, so it cannot show an overload",
    "Enter the motor's data in the drive, or set load.source.",
)
WARN_LINE_UNREADABLE = WARNINGS.add(
    16,
    "line_unreadable",
    "the RS-485 port's stored settings are damaged or of a newer format, so that port is off",
    "Over USB, run `jackguard line`; for a newer format, `jackguard flash`.",
)
WARN_DRIVE_LINK_POOR = WARNINGS.add(
    17,
    "drive_link_poor",
    "the link to the drive keeps dropping out, or loses many replies",
    "Check its plugs, termination, bias and shield, and the profile's line.gap_ms and "
    "line.reply_ms. `jackguard drive link` shows the error counters.",
)
WARN_SUPPLY_LOST = WARNINGS.add(
    18,
    "supply_lost",
    "the 24 V supply is off: the normally closed contacts are open together",
    "Check the supply and its fuse. No reset is needed.",
)
WARN_EMERGENCY_STOP = WARNINGS.add(
    19,
    "emergency_stop",
    "the emergency stop is active",
    "Release it, and reset the safety relay. The board needs no reset.",
)
WARN_CLOCK_CHIP = WARNINGS.add(
    20,
    "clock_chip",
    "the clock chip has no valid time, so it cannot tell the time switched off",
    "Set the clock. If this returns after a power cut, change the chip's battery.",
)
WARN_NETWORK_DOWN = WARNINGS.add(
    21,
    "network_down",
    "Ethernet has no link or no address, or its chip does not answer",
    "Check the cable, the switch and the DHCP server.",
)
WARN_FRICTION_HIGH = WARNINGS.add(
    22,
    "friction_high",
    "lifting takes at least 10 % more torque than it did at first",
    "Lubricate the screw, and log it with `jackguard service`. If the warning returns, check the "
    "alignment, and whether the load has grown.",
)
WARN_UP_INHIBITED = WARNINGS.add(
    23,
    "up_inhibited",
    "moving up is inhibited, because the upper switch did not trip when it should have",
    "To free it, actuate the upper switch by hand, or run `jackguard home --upper` with the "
    "service key on.",
)
WARN_DOWN_INHIBITED = WARNINGS.add(
    24,
    "down_inhibited",
    "moving down is inhibited, because the lower switch did not trip when it should have",
    "To free it, actuate the lower switch by hand, or run `jackguard home` with the service "
    "key on.",
)
WARN_LEAVING_INHIBITED = WARNINGS.add(
    25,
    "leaving_inhibited",
    "moving off the active limit switch is inhibited, because the last try did not release it",
    "Check the switch, and the motor's phase sequence. To free it, wind the axis off the switch "
    "by hand, or run `jackguard config push`.",
)
