"""Each protection of an axis as measured, estimated or off, with the reason.

The list follows from the parameter block alone, so it says the same of an axis file and of the
board that runs it. A new protection is a function and a line in `_TABLE`.
"""

from array import array
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from jackguard.host.language import msg, translate
from jackguard.shared import codes, params, reckoning, registers, signals

_WEIGHS_SLOW_MOVES = 200  # the first firmware that guards slow, short and reverse moves
_WATCHES_FRICTION = 300
_CLOSE = 1.5  # a trip within so many times the permitted load is a measured one
TOO_LATE = 2.0  # and one beyond this protects nothing
_HEAVY_PERMILLE = 600  # to start such a load can take all the torque of a brake test
_WEAR_SWITCHES = signals.IN_WEAR_1 | signals.IN_WEAR_2 | signals.IN_WEAR_3 | signals.IN_WEAR_4
_FIT_A_CELL = msg('Fit a load cell (load.source = "cell")')
_FIT_A_SENSOR = msg('Fit a proximity switch at the motor (encoder.kind = "pulse")')
_UPDATE = msg("Run `jackguard flash`, then `jackguard config push`")


@dataclass(frozen=True)
class Protection:
    state: Literal["measured", "estimated", "off"]
    reason: str
    remedy: str = ""


@dataclass(frozen=True)
class _Board:
    p: Sequence[int]
    firmware: int
    kind: int | None  # a codes.BOARD_* value, if it is known

    def wired(self, inputs: int) -> bool:
        return bool(self.p[params.INPUTS_USED] & inputs)

    def has(self, part: int) -> bool:
        return bool(self.p[params.FORCE_PARTS] & part)

    def kn(self, share: int) -> str:
        return msg("{0:.1f} kN", share * self.p[params.RATED_N] / 32768e3)

    @property
    def drive_reports(self) -> bool:
        return not (self.wired(signals.IN_DRIVE_FAULT) or self.p[params.CONTACTORS])

    @property
    def sensor(self) -> str:
        """Of the position; empty if there is none."""
        return (msg("encoder"), msg("proximity switch"), msg("draw wire"), "")[
            self.p[params.POSITION_KIND]
        ]

    @property
    def room_um(self) -> int:
        """From the nearer switch to its mechanical stop."""
        p = self.p
        above_um = p[params.STROKE_UM] - p[params.UPPER_SWITCH_UM]
        return min(p[params.LOWER_SWITCH_UM], above_um) + p[params.SAFETY_UM]

    @property
    def trips(self) -> Sequence[int]:
        return self.p[params.PERMITTED_SHARE : params.PERMITTED_SHARE + params.CURVE_POINTS]


def _duty(board: _Board) -> Protection:
    return Protection("measured", msg("on-time and starts are counted"))


def _temperature(board: _Board) -> Protection:
    if board.p[params.SENSOR_RAW]:
        return Protection("measured", msg("by the sensor on the housing"))
    return Protection("estimated", msg("from load and travel; there is no sensor on the housing"))


def _end_stops(board: _Board) -> Protection:
    if not board.sensor:
        return Protection(
            "measured", msg("a limit switch ends each stroke; there are no soft limits")
        )
    reason = msg("soft limits by the {0}, and a limit switch behind each", board.sensor)
    return Protection("measured", reason)


def _position(board: _Board) -> Protection | None:
    if board.sensor:
        return None
    return Protection(
        "estimated", msg("from time and speed since the last switch, as is the travel")
    )


def _beyond_switch(board: _Board, beyond_um: int, what: str, noticed: str) -> Protection:
    if beyond_um < board.room_um:
        return Protection("estimated", noticed)
    reason = msg(
        "{0} can take the axis {1:.0f} mm past a switch, and the stop is {2:.0f} mm behind it",
        what,
        beyond_um / 1000,
        board.room_um / 1000,
    )
    remedy = msg("Fit hard-wired final limit switches, or move the limit switches further in")
    return Protection("off", reason, remedy)


def _dead_switch(board: _Board) -> Protection | None:
    if board.sensor:
        return None
    p = array("i", board.p)
    stroke_um = p[params.UPPER_SWITCH_UM] - p[params.LOWER_SWITCH_UM]
    # With no load, the motor is ahead of the estimate by less than it may be behind.
    late_um = reckoning.overdue_um(p, stroke_um, p[params.TOP_UM_S])
    beyond_um = 3 * late_um // 2 + p[params.OVERRUN_UM]
    return _beyond_switch(
        board, beyond_um, msg("a dead switch"), msg("a switch that is overdue trips")
    )


def _dead_switch_after_steps(board: _Board) -> Protection | None:
    after_a_stroke = _dead_switch(board)
    if not after_a_stroke or after_a_stroke.state == "off":
        return None
    reason = msg("each short move adds uncertainty, so the search may reach the mechanical stop")
    return Protection("off", reason, msg("Fit hard-wired final limit switches"))


def _direction(board: _Board) -> Protection | None:
    if not board.p[params.LEAVE_UM]:
        return None
    beyond_um = board.p[params.LEAVE_UM] + 2 * board.p[params.OVERRUN_UM] * 9 // 10
    noticed = msg(
        "no sensor tells it; the switch behind trips, and so does one that does not let go"
    )
    return _beyond_switch(board, beyond_um, msg("a start in the wrong direction"), noticed)


def _welded_contactor(board: _Board) -> Protection | None:
    contactors = board.p[params.CONTACTORS]
    if not contactors:
        return None
    if contactors != params.CONTACTORS_WITH_LINE:
        remedy = msg("Fit a line contactor, or final limit switches that open the motor's supply")
        return Protection(
            "off", msg("with no line contactor the board cannot stop the motor"), remedy
        )
    if board.wired(signals.IN_CONTACTOR):
        return Protection("measured", msg("by the auxiliary contacts, after each move"))
    if board.sensor and (board.p[params.DELAY_MS] or not board.p[params.BRAKE_OPEN_MS]):
        return Protection("measured", msg("the {0} shows a motor that runs on", board.sensor))
    reason = msg("nothing shows it, although the line contactor still stops the motor")
    return Protection("off", reason, msg("Wire the auxiliary contacts (drive.auxiliary_contacts)"))


def _wear(board: _Board) -> Protection:
    if board.p[params.GAP_SENSORS]:
        return Protection("measured", msg("by the gap sensors on the safety nuts"))
    if board.wired(_WEAR_SWITCHES):
        return Protection(
            "measured", msg("a switch trips at the limit; up to there it is an estimate")
        )
    if board.p[params.BALL_SCREW]:
        return Protection("estimated", msg("the rating life, from load and travel"))
    return Protection("estimated", msg("from load and travel, since the last measurement by hand"))


def _unweighed(board: _Board, by_cell: bool) -> Protection | None:
    """Why nothing weighs the load."""
    if by_cell:
        return None
    if board.has(params.FORCE_POWER):
        return None
    if board.p[params.CONTACTORS]:
        remedy = msg('Fit a power transducer (load.source = "power"), or a torque limiter')
        return Protection("off", msg("a contactor reports neither torque nor current"), remedy)
    if not board.drive_reports:
        remedy = msg("Set a torque limit on the drive, or control it over Modbus")
        return Protection(
            "off", msg("the board gets neither torque nor current from the drive"), remedy
        )
    if board.p[params.LOAD_SOURCE] != params.LOAD_NAMEPLATE:
        return None
    limit = board.p[params.LIMIT_SHARE]
    if not limit:
        return Protection(
            "off", msg("this configuration takes the load from the axis file"), _UPDATE
        )
    if max(board.trips) > TOO_LATE * limit:
        reason = msg("the motor is so large that an overload would not show in the drive's figure")
        return Protection("off", reason, msg("{0}, or a smaller motor", _FIT_A_CELL))
    return Protection("off", msg('load.source is "nameplate"'), msg("Leave load.source out"))


def _weighed(board: _Board, by_cell: bool, trip: int, permitted: int, where: str) -> Protection:
    """`permitted` is 0 where the block does not tell."""
    if off := _unweighed(board, by_cell):
        return off
    by_current = board.p[params.RATED_SLIP_CHZ] > 0
    sensor = (
        msg("load cell")
        if by_cell
        else msg("motor's power")
        if board.has(params.FORCE_POWER)
        else msg("motor's current")
        if by_current
        else msg("drive's torque")
    )
    reason = msg("the {0} trips at {1}{2}", sensor, board.kn(trip), where)
    if permitted and trip > _CLOSE * permitted:
        reason += msg(
            ", as it cannot tell less from a sound load; {0} is permitted", board.kn(permitted)
        )
        late = trip > TOO_LATE * permitted
        return Protection("off" if late else "estimated", reason, _FIT_A_CELL)
    if board.firmware < _WEIGHS_SLOW_MOVES and not by_cell:
        reason += msg(", but this firmware weighs only steady lifts above 15 Hz")
        return Protection("estimated", reason, _UPDATE)
    if board.has(params.FORCE_CURVE):
        reason += msg(", and earlier where the load curve is lower")
    if board.has(params.FORCE_POWER):
        return Protection("measured", msg("{0}; the starting current hides it briefly", reason))
    if by_current and not by_cell:
        return Protection("estimated", msg("{0}; a short move can carry more", reason))
    return Protection("measured", reason)


def _has_cell(board: _Board, way: int = 1) -> bool:
    """For a move against the load, or with `way` -1 the other. At a seat, it reads that force."""
    sign = board.p[params.LOAD_SIGN]
    reads = (board.p[params.SEAT_WAY] or sign) == way * sign
    return reads and board.p[params.LOAD_SOURCE] == params.LOAD_CELL


def _overload(board: _Board) -> Protection:
    where = msg(", moving up") if board.p[params.LOAD_SIGN] > 0 else msg(", moving down")
    return _weighed(board, _has_cell(board), max(board.trips), board.p[params.LIMIT_SHARE], where)


def _reverse_overload(board: _Board) -> Protection:
    if board.firmware < _WEIGHS_SLOW_MOVES:
        return Protection("off", msg("this firmware weighs only lifts"), _UPDATE)
    where = msg(", moving down") if board.p[params.LOAD_SIGN] > 0 else msg(", moving up")
    trip = board.p[params.REVERSE_SHARE] or board.trips[0]
    return _weighed(board, _has_cell(board, -1), trip, board.p[params.LIMIT_SHARE], where)


def _buckling(board: _Board) -> Protection | None:
    permitted = board.p[params.BUCKLING_SHARE]
    if not permitted:
        return None
    return _weighed(
        board, _has_cell(board), min(board.trips), max(permitted, 0), msg(" at full extension")
    )


def _band(board: _Board) -> Protection | None:
    percent = board.p[params.BAND_PERCENT]
    if not percent:
        return None
    if not board.has(params.FORCE_BAND):
        return Protection("off", msg("no force has been taught"), msg("Run `jackguard teach`"))
    return Protection("measured", msg("{0} % around the taught force", percent))


def seat_force(block: Sequence[int]) -> str:
    """In words, from a board's parameters."""
    kn = block[params.SEAT_SHARE] * block[params.RATED_N] / 32768e3
    if block[params.LOAD_SOURCE] == params.LOAD_CELL:
        return msg("{0:.3g} kN, by the load cell", kn)
    return msg("about {0:.3g} kN (estimate from the motor's torque)", kn)


def _seat(board: _Board) -> Protection | None:
    if not board.p[params.SEAT_WAY]:
        return None
    by_cell = board.p[params.LOAD_SOURCE] == params.LOAD_CELL
    return Protection("measured" if by_cell else "estimated", seat_force(board.p))


def _jam(board: _Board) -> Protection:
    signs = [msg("the drive's figure")] * board.drive_reports
    signs += [msg("the motor's power")] * board.has(params.FORCE_POWER)
    if board.sensor or board.p[params.ROTATION_UM]:
        signs.append(msg("a standstill of the {0}", board.sensor or msg("rotation sensor")))
    if signs:
        also = msg(", and by {0}", signs[1]) if signs[1:] else ""
        return Protection("measured", msg("by {0}{1}", signs[0], also))
    reason = msg("nothing shows a standstill until the limit switch is overdue")
    return Protection("off", reason, _FIT_A_SENSOR)


def _motion(board: _Board) -> Protection:
    if not board.sensor:
        return Protection(
            "off", msg("no sensor shows the speed, the overrun or a drift"), _FIT_A_SENSOR
        )
    direction = "" if board.p[params.LEAVE_UM] else msg("direction, ")
    return Protection(
        "measured", msg("{0}speed, overrun and drift, by the {1}", direction, board.sensor)
    )


def _coupling(board: _Board) -> Protection | None:
    if board.p[params.ROTATION_UM]:
        return Protection("measured", msg("by the rotation sensor on the last jack"))
    if board.p[params.LOOSE_PERMILLE]:
        return Protection(
            "estimated", msg("by a torque below that of the jack alone, in a steady lift")
        )
    if board.p[params.JACKS] == 1:
        reason = msg("there is no rotation sensor, and the motor's torque would not show it")
        remedy = msg(
            "Fit one on the jack's free shaft end, and set encoder.rotation_pulses_per_rev"
        )
        return Protection("off", reason, remedy)
    remedy = msg("With several jacks, fit one on the last, and set encoder.rotation_pulses_per_rev")
    return Protection("off", msg("there is no rotation sensor"), remedy)


def _brake_test(board: _Board) -> Protection | None:
    if not board.p[params.BRAKE_OPEN_MS]:
        return None
    if board.p[params.BRAKE_TEST_UM_S]:
        return Protection("measured", msg("homing pulls against the closed brake"))
    reason = msg("motor.brake_test is false, or a sound drive could pull through this brake")
    if board.p[params.CONTACTORS] or board.p[params.POSITION_KIND]:
        reason = msg("it needs a variable-frequency drive and an A/B encoder")
    return Protection("off", reason, msg("Test the brake's torque by hand at each service"))


def _loaded_brake_test(board: _Board) -> Protection | None:
    p = board.p
    lifts = p[params.LOAD_SIGN] > 0 or p[params.BOTH_WAYS]
    if not (p[params.BRAKE_TEST_UM_S] and lifts and p[params.LIFTING_PERMILLE] > _HEAVY_PERMILLE):
        return None
    reason = msg("the working load alone can hold the motor in that test")
    return Protection("off", reason, msg("At each service, home once with no load"))


def _motor_temperature(board: _Board) -> Protection:
    if board.wired(signals.IN_PTC):
        return Protection("measured", msg("by the motor's thermistor"))
    if board.p[params.CONTACTORS]:
        return Protection(
            "estimated", msg("no thermistor is wired; its overload relay must guard it")
        )
    return Protection(
        "estimated", msg("no thermistor is wired; starts and slow running are limited")
    )


def _lost_supply(board: _Board) -> Protection | None:
    """Listed only where the board cannot tell it."""
    if (board.p[params.INPUTS_USED] & board.p[params.INPUTS_INVERTED]).bit_count() > 1:
        return None
    reason = msg("with fewer than two normally closed inputs, it shows as a fault or as a worn nut")
    return Protection(
        "off", reason, msg("Wire the limit switches and the stop button normally closed")
    )


def _friction(board: _Board) -> Protection:
    if board.kind == codes.BOARD_ESP32:
        reason = msg("a classic ESP32 has no room for this warning, nor for the daily history")
        return Protection("off", reason, msg("Let `jackguard log` run, or fit another board"))
    if board.firmware < _WATCHES_FRICTION:
        return Protection("off", msg("this firmware does not watch it"), _UPDATE)
    if board.has(params.FORCE_CURVE):
        reason = msg("the load changes along the stroke, so no two lifts are alike")
        return Protection("off", reason, msg("Lubricate by the calendar"))
    if not (board.drive_reports or board.has(params.FORCE_POWER)):
        reason = msg("the board gets neither torque nor current from the drive")
        return Protection("off", reason, msg("Lubricate by the calendar"))
    if _has_cell(board):
        return Protection("measured", msg("by torque and load cell; not on a classic ESP32"))
    if board.p[params.RATED_SLIP_CHZ] or board.p[params.BOTH_WAYS]:
        return Protection("estimated", msg("a heavier load warns too; not on a classic ESP32"))
    return Protection("estimated", msg("by the torque in both directions; not on a classic ESP32"))


_TABLE: dict[str, tuple[str, Callable[[_Board], Protection | None]]] = {
    "duty": (msg("Duty (ED)"), _duty),
    "temperature": (msg("Temperature"), _temperature),
    "end_stops": (msg("End stops"), _end_stops),
    "position": (msg("Position"), _position),
    "dead_switch": (msg("Dead limit switch"), _dead_switch),
    "dead_switch_after_steps": (msg("Dead switch, inching"), _dead_switch_after_steps),
    "direction": (msg("Wrong direction"), _direction),
    "welded_contactor": (msg("Welded contactor"), _welded_contactor),
    "wear": (msg("Wear"), _wear),
    "overload": (msg("Overload"), _overload),
    "reverse_overload": (msg("Reverse overload"), _reverse_overload),
    "buckling": (msg("Buckling"), _buckling),
    "band": (msg("Force band"), _band),
    "seat": (msg("Seat's force"), _seat),
    "jam": (msg("Jam"), _jam),
    "motion": (msg("Motion"), _motion),
    "friction": (msg("Friction warning"), _friction),
    "coupling": (msg("Broken coupling"), _coupling),
    "brake_test": (msg("Brake test"), _brake_test),
    "loaded_brake_test": (msg("Brake test, loaded"), _loaded_brake_test),
    "motor_temperature": (msg("Motor temperature"), _motor_temperature),
    "lost_supply": (msg("Lost 24 V supply"), _lost_supply),
}
TITLES = {name: title for name, (title, _) in _TABLE.items()}


def protections(
    block: Sequence[int], firmware: int = registers.FIRMWARE_VERSION, kind: int | None = None
) -> dict[str, Protection]:
    """By name. One that the machine has no need of, such as buckling in tension, is left out."""
    if not block:
        return {}
    defaults = [entry.default for entry in params.PARAMETERS]
    board = _Board([*block, *defaults[len(block) :]], firmware, kind)
    return {name: found for name, (_, judge) in _TABLE.items() if (found := judge(board))}


def protection_lines(found: Mapping[str, Protection]) -> list[str]:
    width = max(len(translate(title)) for title in TITLES.values()) + 2
    return [
        f"  {translate(TITLES[name]):<{width}}{translate(of.state):<11}{translate(of.reason)}"
        for name, of in found.items()
    ]
