"""Seeded axes that pass `check`, each with a [cycle]: from `select`, at random, or at a limit."""

import copy
import math
import random
from collections.abc import Iterator
from functools import cache
from typing import Any

import tomlkit

from jackguard.hil import drives
from jackguard.host.axis import Axis, parse_axis
from jackguard.host.catalogue import Catalogue
from jackguard.host.catalogue.gears.entries import BRAKE_MOTOR, GEAR_UNIT
from jackguard.host.catalogue.kinds import JACK, MOTOR
from jackguard.host.errors import JackguardError
from jackguard.host.sizing.check import check_axis
from jackguard.host.sizing.select import SCREW_KINDS, Job, select

Sections = dict[str, Any]

# The keys that `at_a_limit` pushes: (section, key, a value that `check` does not pass).
_PUSHED = (
    ("load", "force_kn", 200.0),
    ("cycle", "cycles_per_hour", 600.0),
    ("cycle", "cycles_per_hour", 600.0),
    ("cycle", "travel_mm", 2000.0),
    ("motion", "speed_mm_s", 600.0),
    ("motion", "speed_mm_s", 0.05),
    ("site", "ambient_c", 70.0),
)
_HALVINGS = 9
_OTHER_MACHINES = (
    *((contactors, kind) for kind in ("none", "pulse", "analogue") for contactors in (True, False)),
    (True, "incremental"),
)


@cache
def _catalogue() -> Catalogue:
    return Catalogue()


def _between(rng: random.Random, low: float, high: float) -> float:
    """Even on a logarithmic scale, to three digits."""
    return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.3g}")


def passing(sections: Sections) -> Axis | None:
    try:
        axis = parse_axis(tomlkit.dumps(sections), "random.toml")
        return axis if check_axis(axis).ok else None
    except JackguardError:
        return None


def _draft(rng: random.Random, name: str) -> Sections:
    """All but the motor's size and the speed."""
    jack = rng.choice([each for each in _catalogue().entries(JACK) if each.screw])
    assert jack.rated_kn
    stroke_mm = round(_between(rng, 60, 1500))
    sections: Sections = {
        "name": name,
        "jack": {
            "model": jack.code,
            "screw": rng.choice((jack.screws[0], rng.choice(jack.screws))),
            "count": rng.choice((1, 1, 1, 2, 4)),
            "stroke_mm": stroke_mm,
            "bellows": rng.random() < 0.2,
        },
        "load": {
            "force_kn": round(jack.rated_kn * _between(rng, 0.05, 0.9), 2),
            "direction": rng.choice(("compression", "compression", "tension")),
            "euler_case": rng.choice((1, 2, 3, 3)),
        },
        "site": {"ambient_c": rng.choice((10, 20, 20, 30, 40))},
        "motor": {
            "model": "90L4",
            "brake": rng.random() < 0.85,
            "ptc": rng.random() < 0.5,
            "forced_fan": rng.random() < 0.3,
        },
        "drive": {"profile": rng.choice(drives.NAMES)},
        "encoder": {"pulses_per_rev": rng.choice((10, 25, 25, 100))},
        "temperature": {"sensor": rng.choice(("none", "none", "ntc", "pt1000"))},
        "motion": {"ramp_s": rng.choice((0.5, 1, 1, 1, 2))},
        "cycle": {
            "cycles_per_hour": _between(rng, 0.5, 30),
            "travel_mm": round(min(stroke_mm * rng.uniform(0.1, 0.7), 400)),
        },
    }
    if sections["jack"]["count"] > 1:
        sections["encoder"]["rotation_pulses_per_rev"] = rng.choice((0, 1))
    if rng.random() < 0.2:
        sections["load"]["source"] = "cell"
    if rng.random() < 0.3:
        units = [each for each in _catalogue().entries(GEAR_UNIT) if each.ratio <= 15]
        sections["gear_unit"] = {"model": rng.choice(units).code}
    return sections


def _motorised(rng: random.Random, sections: Sections) -> Axis | None:
    """With a motor of 1.05 to 3 times the needed torque, at 12 to 60 Hz."""
    try:
        axis = parse_axis(tomlkit.dumps(sections), "random.toml")
    except JackguardError:
        return None
    needed_nm = axis.train.motor_torque_nm(axis.load_n) * _between(rng, 1.05, 3)
    poles, catalogue = rng.choice("4446"), _catalogue()
    listed = catalogue.entries(BRAKE_MOTOR) if axis.motor.has_brake else catalogue.entries(MOTOR)
    strong = [
        (each.torque_nm, each.code, each.speed_rpm)
        for each in listed
        if each.code.endswith(poles) and each.torque_nm >= needed_nm
    ]
    if not strong:
        return None
    _, sections["motor"]["model"], rpm = min(strong)
    share = rng.choice((1, 1, rng.uniform(0.24, 1.2)))
    rated_mm_s = axis.train.travel_per_motor_rev_mm * rpm / 60
    sections["motion"]["speed_mm_s"] = float(f"{0.995 * share * rated_mm_s:.3g}")
    if share > 1:
        sections["drive"]["max_hz"] = 60
    return passing(sections)


def _random(rng: random.Random, name: str) -> tuple[Sections, Axis]:
    while True:
        sections = _draft(rng, name)
        if axis := _motorised(rng, sections):
            return sections, axis


def at_random(rng: random.Random, name: str = "random") -> Axis:
    return _random(rng, name)[1]


def at_a_limit(rng: random.Random, name: str = "limit") -> Axis:
    """A random axis with its load, cycle, speed or ambient within 2 % of what `check` passes."""
    sections, axis = _random(rng, name)
    section, key, beyond = rng.choice(_PUSHED)
    within = sections[section][key]
    for _ in range(_HALVINGS):
        trial = copy.deepcopy(sections)
        trial[section][key] = middle = float(f"{math.sqrt(within * beyond):.4g}")
        if found := passing(trial):
            within, axis = middle, found
        else:
            beyond = middle
    return axis


def at_its_temperature(rng: random.Random, name: str = "hot") -> Axis:
    """A random axis whose maker allows hardly more heat than its cycle makes."""
    while True:
        sections, axis = _random(rng, name)
        within, beyond = 160.0, 40.0
        for _ in range(_HALVINGS):
            middle = round((within + beyond) / 2, 2)
            sections["jack"]["data"] = {"max_housing_c": middle}
            if found := passing(sections):
                within, axis = middle, found
            else:
                beyond = middle
        if beyond > max(40, axis.ambient_c + 10):
            return axis


def from_select(rng: random.Random, name: str = "selected") -> Axis:
    while True:
        speed_mm_s = _between(rng, 0.3, 100)
        job = Job(
            load_kn=_between(rng, 0.3, 70),
            stroke_mm=round(min(_between(rng, 20, 1000), max(15, 100 * speed_mm_s))),
            speed_mm_s=speed_mm_s,
            cycles_per_hour=_between(rng, 0.5, 40),
            name=name,
            jacks=rng.choice((1, 1, 1, 2, 4)),
            euler_case=rng.choice((1, 2, 3, 3)),
            ambient_c=rng.choice((20, 20, 30, 40)),
            version=rng.choice("SSR"),
            bellows=rng.random() < 0.2,
            screws=(rng.choice(SCREW_KINDS),),
            drive=rng.choice(drives.NAMES),
        )
        try:
            return select(job)[0].axis
        except JackguardError:
            continue


def other_machine(number: int, seed: int) -> Axis:
    """One of a series of axes with contactors, or with no A/B encoder, each kind in turn."""
    rng = random.Random(f"machine {seed}/{number}")
    contactors, kind = _OTHER_MACHINES[number % len(_OTHER_MACHINES)]
    while True:
        sections, _ = _random(rng, f"{'contactor' if contactors else 'vfd'}-{kind}-{seed}-{number}")
        encoder = sections["encoder"]
        encoder["kind"] = kind
        if kind == "pulse":
            encoder["pulses_per_rev"] = rng.choice((1, 2, 4))
        elif kind == "analogue":
            encoder["range_mm"] = round(sections["jack"]["stroke_mm"] * rng.uniform(1.1, 2))
        if contactors:
            del sections["motion"]
            sections["drive"] = {"profile": "contactor"} | {
                key: rng.random() < 0.6
                for key in ("line_contactor", "auxiliary_contacts", "overload_relay")
            }
        if axis := passing(sections):
            return axis


def numbered(number: int, seed: int) -> Axis:
    """One axis of a seed's series. It does not depend on those before it."""
    makers = (
        ("random", at_random),
        ("limit", at_a_limit),
        ("selected", from_select),
        ("hot", at_its_temperature),
    )
    kind, make = makers[(0, 1, 2, 1, 0, 1, 2, 3)[number % 8]]
    return make(random.Random(f"{seed}/{number}"), f"{kind}-{seed}-{number}")


def checked_axes(count: int, seed: int) -> Iterator[Axis]:
    """A quarter at random, a quarter from `select`, and half at some limit."""
    return (numbered(number, seed) for number in range(count))
