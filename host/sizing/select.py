"""Finds the smallest jack, screw, gear unit and motor that pass `check` for a job."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal

import tomlkit

from jackguard.host.axis import Axis, parse_axis
from jackguard.host.axis.force import Points
from jackguard.host.axis.jack import RULE_MAKER
from jackguard.host.axis.loader import FORMAT_VERSION
from jackguard.host.axis.motor import Motor, resolve_motor
from jackguard.host.axis.sections import MotorSection
from jackguard.host.axis.settings import DutySettings
from jackguard.host.catalogue import Catalogue, fold
from jackguard.host.catalogue.gears.entries import BRAKE_MOTOR, GEAR_UNIT, GearUnitEntry
from jackguard.host.catalogue.kinds import JACK, SCREW, JackEntry, ScrewEntry
from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg
from jackguard.host.plan.stopping import mm_s_per_hz
from jackguard.host.sizing.check import Report, check_axis
from jackguard.host.sizing.cycle_rules import counted_starts
from jackguard.host.sizing.figures import sizing
from jackguard.host.sizing.findings import Finding
from jackguard.host.sizing.motor_rules import PTC_FROM_FRAME, SELF_COOLED_HZ
from jackguard.host.sizing.render import finding_text
from jackguard.shared import params

ScrewKind = Literal["trapezoidal", "two-start", "ball"]
SCREW_KINDS: tuple[ScrewKind, ...] = ("trapezoidal", "two-start", "ball")

# Advice that `check` lets pass with a warning, and that a new design has no reason to ignore.
_HEEDED = (
    "motor_reserve",
    "nut_life",
    "critical_speed",
    "permitted_speed",
    "load_reserve",
    "cycle_temperature_housing",
    "cycle_temperature_nut",
)
_GEARED_HZ = (28, 52)
_UNITS_TRIED = 3
_USUAL_CREEP_HZ = 5
_MOST_HZ = 60
_LEAST_HZ = 10
_MOST_ROOM_SHARE = 0.25  # of the travel, for each safety distance
_SOURCE = "select"


@dataclass(frozen=True)
class Job:
    load_kn: float  # per jack
    stroke_mm: float  # the distance that the load must travel
    speed_mm_s: float
    cycles_per_hour: float
    name: str = "axis"
    jacks: int = 1
    direction: str = "compression"
    euler_case: int = 1
    ambient_c: float = 20
    hours_per_day: float = 8
    life_years: float = 1
    version: str = "S"
    bellows: bool = False
    screws: tuple[ScrewKind, ...] = SCREW_KINDS
    drive: str = "delta-ms300"
    maker: str = RULE_MAKER
    gear_unit: Literal["auto", "yes", "no"] = "auto"
    """With "auto", a size gets one only if no motor drives it directly."""
    step_mm: float | None = None
    """The longest move, if the stroke is made in steps that are spread evenly over the hour."""
    holding_kn: float | None = None
    curve: Points = ()
    """The load along the travel, as (mm, kN); `load_kn` is its peak."""

    @property
    def move_mm(self) -> float:
        return min(self.step_mm or self.stroke_mm, self.stroke_mm)

    @property
    def move_pairs_per_hour(self) -> float:
        return min(round(self.cycles_per_hour * self.stroke_mm / self.move_mm, 4), 1800)


@dataclass(frozen=True)
class Choice:
    kind: ScrewKind
    axis: Axis
    report: Report

    @property
    def rank(self) -> tuple[float, ...]:
        """Smallest jack, simplest screw, no extra fan, and then the smallest motor."""
        axis = self.axis
        return (
            axis.jack.rated_kn,
            SCREW_KINDS.index(self.kind),
            axis.file.motor.forced_fan,
            axis.screw.diameter_mm,
            axis.motor.poles,
            axis.motor.power_kw,
            (axis.gear_unit and axis.gear_unit.output_torque_nm) or 0,
        )


def _kind(screw: ScrewEntry) -> ScrewKind:
    if screw.thread == "ball":
        return "ball"
    return "trapezoidal" if screw.starts == 1 else "two-start"


def _sections(
    job: Job, jack: JackEntry, screw: ScrewEntry, motor: Motor, unit: GearUnitEntry | None
) -> dict[str, Any]:
    sections: dict[str, Any] = {
        "version": FORMAT_VERSION,
        "name": job.name,
        "jack": {
            "model": jack.code,
            "screw": screw.code,
            "count": job.jacks,
            "stroke_mm": math.ceil(job.stroke_mm),
            "bellows": job.bellows,
        },
        "load": {"force_kn": job.load_kn, "direction": job.direction, "euler_case": job.euler_case},
        "site": {"ambient_c": job.ambient_c},
        "motor": {"model": motor.code, "brake": True},
        "drive": {"profile": job.drive},
        "encoder": {"pulses_per_rev": 25},
        "motion": {"speed_mm_s": job.speed_mm_s},
        "cycle": {
            "cycles_per_hour": job.move_pairs_per_hour,
            "travel_mm": job.move_mm,
            "hours_per_day": job.hours_per_day,
            "life_years": job.life_years,
        },
    }
    if job.holding_kn:
        sections["load"]["holding_kn"] = job.holding_kn
    if unit:
        sections["gear_unit"] = {"model": unit.code}
    if counted_starts(job.move_pairs_per_hour) > DutySettings().starts_per_hour:
        sections["duty"] = {"starts_per_hour": min(counted_starts(job.move_pairs_per_hour), 3600)}
    if job.jacks > 1:
        sections["encoder"]["rotation_pulses_per_rev"] = 1
    if (motor.frame or 0) >= PTC_FROM_FRAME:
        sections["motor"]["ptc"] = True
    return sections


def _axis(sections: dict[str, Any]) -> Axis:
    heading = (
        "# Chosen by `jackguard select`. The stroke is the travel plus the room to stop.\n"
        "# Before ordering, add load.free_length_mm and [train], and run `jackguard check`.\n"
    )
    return parse_axis(heading + tomlkit.dumps(sections), _SOURCE)


def _hz(axis: Axis, job: Job) -> float:
    return axis.motor.rated_hz * job.speed_mm_s / axis.train.rated_speed_mm_s


def _with_motor(
    job: Job,
    jack: JackEntry,
    screw: ScrewEntry,
    motors: list[Motor],
    unit: GearUnitEntry | None = None,
) -> dict[str, Any] | None:
    """With the smallest of `motors` that fits, has the advised reserve, and makes the speed."""
    frames = unit.motor_frames if unit else jack.motor_frames if job.jacks == 1 else ()
    motors = [motor for motor in motors if not frames or motor.frame in frames]
    if not motors:
        return None
    axis = _axis(_sections(job, jack, screw, motors[-1], unit))
    if not _LEAST_HZ <= _hz(axis, job) <= _MOST_HZ:
        return None
    needed_nm = axis.file.motor.safety_factor * sizing(axis).motor_torque_nm
    strong_enough = [motor for motor in motors if motor.rated_torque_nm >= needed_nm]
    if unit and not strong_enough:
        return None
    for motor in strong_enough or motors[-1:]:
        sections = _sections(job, jack, screw, motor, unit)
        axis = _axis(sections)
        hz = _hz(axis, job)
        if axis.motor.rated_torque_nm * min(1, axis.motor.rated_hz / hz) >= needed_nm:
            break
    if hz < SELF_COOLED_HZ:
        sections["motor"]["forced_fan"] = True
    if hz > axis.motor.rated_hz:
        sections["drive"]["max_hz"] = 5 * math.ceil(hz / 5) + 5
    creep_hz = math.ceil(params.LOWEST[params.CREEP_UM_S] / (1000 * mm_s_per_hz(axis)))
    if creep_hz > _USUAL_CREEP_HZ:
        sections["motion"]["creep_hz"] = min(creep_hz, 15)
    return sections


def _geared(
    job: Job, jack: JackEntry, screw: ScrewEntry, motors: list[Motor], catalogue: Catalogue
) -> Iterator[dict[str, Any]]:
    """With the smallest worm gear units that bring the motor near its rated speed."""
    direct = _axis(_sections(job, jack, screw, motors[-1], None))
    hz, torque_nm = _hz(direct, job), sizing(direct).motor_torque_nm
    units = [
        unit
        for unit in catalogue.entries(GEAR_UNIT)
        if unit.motor_frames
        and _GEARED_HZ[0] <= hz * unit.ratio <= _GEARED_HZ[1]
        and unit.torque_nm[-1] * unit.service_factor >= torque_nm
    ]
    units.sort(key=lambda unit: (unit.motor_oversized, unit.size_mm, -unit.ratio))
    trials = (_with_motor(job, jack, screw, motors, unit) for unit in units)
    return islice(filter(None, trials), _UNITS_TRIED)


def _with_room(job: Job, sections: dict[str, Any]) -> tuple[Axis, Report]:
    """Lengthens the safety distance and the stroke until the whole travel is usable at speed."""
    jack = sections["jack"]
    while True:
        axis = _axis(sections)
        report = check_axis(axis)
        travel = report.travel
        short_mm = job.stroke_mm - (travel.soft_high_mm - travel.soft_low_mm)
        room_mm = math.ceil(1.5 * report.limits.safety_distance_mm)
        needs_room = travel.problem or "overrun" in (travel.speed_limited_by or "")
        if needs_room and room_mm <= _MOST_ROOM_SHARE * job.stroke_mm:
            jack["safety_distance_mm"] = room_mm
        elif short_mm > 0 and jack["stroke_mm"] + short_mm < min(3 * job.stroke_mm + 100, 9990):
            jack["stroke_mm"] = 5 * math.ceil((jack["stroke_mm"] + short_mm) / 5)
        elif job.curve and "curve" not in sections["load"] and not travel.problem:
            # The travel begins at the soft limit, which is known only now.
            shift_mm = min(travel.soft_low_mm, jack["stroke_mm"] - job.curve[-1][0])
            sections["load"]["curve"] = [[round(mm + shift_mm, 1), kn] for mm, kn in job.curve]
        else:
            return axis, report


def _obstacles(report: Report) -> list[Finding]:
    return report.failures + [finding for finding in report.warnings if finding.name in _HEEDED]


def _range(job: Job, catalogue: Catalogue) -> list[JackEntry]:
    """The jacks of this maker and version that come with a screw."""
    whole = [jack for jack in catalogue.entries(JACK) if jack.screw]
    jacks = [jack for jack in whole if fold(jack.maker) == fold(job.maker)]
    if not jacks:
        makers = msg(", ").join(dict.fromkeys(jack.maker for jack in whole))
        raise BadInput(
            msg('--maker: the catalogue has no jacks by "{0}"; choose {1}', job.maker, makers)
        )
    jacks = [jack for jack in jacks if jack.version == job.version]
    if not jacks:
        raise Refused(msg("the catalogue has no {0} version by {1}", job.version, job.maker))
    return jacks


def _candidates(job: Job, kind: ScrewKind, catalogue: Catalogue) -> Iterator[list[Choice]]:
    """Those of each jack size in turn, smallest first: driven directly, then geared."""
    jacks = [
        jack
        for jack in _range(job, catalogue)
        if (jack.rated_kn or 0) >= max(job.load_kn, job.holding_kn or 0)
    ]
    sections = (
        MotorSection(model=each.code, brake=True) for each in catalogue.entries(BRAKE_MOTOR)
    )
    motors = [resolve_motor(section, catalogue) for section in sections]
    motors.sort(key=lambda motor: (motor.power_kw, motor.frame))
    by_poles = [[motor for motor in motors if motor.poles == poles] for poles in (4, 6)]
    for size_kn in sorted({jack.rated_kn or 0 for jack in jacks}):
        pairs = [
            (jack, screw)
            for jack in jacks
            if jack.rated_kn == size_kn
            for screw in (catalogue.find(SCREW, code) for code in jack.screws)
            if _kind(screw) == kind
        ]
        if job.gear_unit != "yes":
            direct = (_with_motor(job, *pair, family) for pair in pairs for family in by_poles)
            yield [Choice(kind, *_with_room(job, trial)) for trial in direct if trial]
        if job.gear_unit != "no":
            # A gear unit only slows the axis, so a longer lead would gain nothing.
            geared = (
                trial
                for jack, screw in pairs
                if screw is pairs[0][1]
                for trial in _geared(job, jack, screw, by_poles[0], catalogue)
            )
            yield [Choice(kind, *_with_room(job, trial)) for trial in geared]


def select(job: Job) -> list[Choice]:
    """The smallest choice for each kind of screw that has one, the best first."""
    if job.version == "R" and job.direction == "tension":
        raise Refused(
            msg(
                "an R version should not be in tension: its screw can break without warning "
                "(Nozag 7.4.3). Choose --version S, or turn the jack so that its screw is in "
                "compression"
            )
        )
    catalogue = Catalogue()
    choices: list[Choice] = []
    rejected: list[Choice] = []
    for kind in job.screws:
        for candidates in _candidates(job, kind, catalogue):
            passing = [choice for choice in candidates if not _obstacles(choice.report)]
            if passing:
                choices.append(min(passing, key=lambda choice: choice.rank))
                break
            rejected += candidates
    if not choices:
        raise Refused(_why_not(job, rejected, catalogue))
    return sorted(choices, key=lambda choice: choice.rank)


def _why_not(job: Job, rejected: list[Choice], catalogue: Catalogue) -> str:
    largest_kn = max(jack.rated_kn or 0 for jack in _range(job, catalogue))
    if max(job.load_kn, job.holding_kn or 0) > largest_kn:
        return msg(
            "no catalogue jack lifts more than {0:g} kN. Share the load among more jacks, or give "
            "a larger one by its data in an axis file",
            largest_kn,
        )
    if not rejected:
        return msg(
            "no catalogue jack for {0:g} kN makes {1:g} mm/s with its motor between {2} and {3} "
            "Hz. Change the speed, the kind of screw or --gear-unit",
            job.load_kn,
            job.speed_mm_s,
            _LEAST_HZ,
            _MOST_HZ,
        )
    closest = min(rejected, key=lambda choice: (len(_obstacles(choice.report)), -choice.rank[0]))
    reasons = msg("\n").join(["", *map(finding_text, _obstacles(closest.report))])
    too_long = any(each.name.startswith("cycle_duty") for each in _obstacles(closest.report))
    if too_long and not job.step_mm:
        reasons += msg(
            "\nIf the axis moves in short steps, as a solar tracker does, add --step-mm."
        )
    return msg(
        "nothing in the catalogue passes. The closest is {0}:{1}", closest.report.parts, reasons
    )
