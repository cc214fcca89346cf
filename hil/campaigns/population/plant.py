"""An axis that passes `check`, and a sound machine that differs from it in every way at once."""

import math
import random
import tomllib
from dataclasses import dataclass, replace

import tomlkit

from jackguard.hil.campaigns.random_axes import Sections, at_random, other_machine, passing
from jackguard.hil.drives import Drive
from jackguard.hil.from_axis import machine_spec
from jackguard.hil.machine import MachineSpec, friction, train
from jackguard.host.axis import Axis
from jackguard.host.plan import travel_plan
from jackguard.host.plan.overload import near_trip_kn

_LONGEST_STROKE_S = 8.0  # more only repeats the same steady run
_SCATTER = 0.2
_AC_SIDE = 8  # times as long, for a brake to close (INTORQ BFK458)
_MOST_RUNNING = 1.4  # times the catalogue's torque; `commission` is right to question more
_MOST_BREAKAWAY = 1.35  # of the motor's rated torque, of which a drive gives 1.5


@dataclass(frozen=True)
class Plant:
    axis: Axis
    spec: MachineSpec
    start_delay_s: float
    min_hz: float
    boost: float | None
    coldest_c: float

    def set_drive(self, drive: Drive) -> None:
        drive.start_delay_s, drive.min_hz, drive.boost = self.start_delay_s, self.min_hz, self.boost


def _axis(rng: random.Random, number: int, seed: int) -> Axis:
    """Three in five have a VFD and an encoder."""
    name = f"plant-{seed}-{number}"
    usual = number % 5 < 3
    axis = at_random(rng, name) if usual else other_machine(number // 5 * 2 + number % 5 - 3, seed)
    sections: Sections = tomllib.loads(axis.text) | {"name": name}
    plan = travel_plan(axis)
    spare_mm = plan.soft_high_mm - plan.soft_low_mm - _LONGEST_STROKE_S * plan.speed_mm_s
    changes = [
        ("jack", "stroke_mm", round(axis.stroke_mm - max(spare_mm, 0))),
        ("load", "opposes", rng.choice(("up", "up", "up", "up", "down", "both"))),
    ]
    if usual:
        changes.append(("encoder", "pulses_per_rev", rng.choice((10, 25, 25, 100, 512, 1024))))
    sections["cycle"].pop("travel_mm")
    for section, key, value in changes:
        changed = sections | {section: sections[section] | {key: value}}
        if found := passing(tomllib.loads(tomlkit.dumps(changed))):
            sections, axis = changed, found
    return axis


def _with_force(rng: random.Random, axis: Axis, number: int) -> Axis:
    """Of each seven, one gets a seat, one a band, and one a curve with a band, if it passes so.

    Two get the trip that `init` writes. Every other one on contactors gets a power transducer.
    """
    sections: Sections = tomllib.loads(axis.text)
    load, stroke_mm = axis.file.load, axis.stroke_mm
    changes: list[Sections] = []
    if axis.on_mains and not load.source and rng.random() < 0.5:
        changes.append({"load": {"source": "power"}})
    if number % 7 == 1:
        way = rng.choice((1, -1)) if load.opposes == "both" else axis.load_sign
        seat = {
            "end": "upper" if way > 0 else "lower",
            "position_mm": round(stroke_mm * (0.5 + 0.25 * way)),
            "force_kn": round(load.force_kn * rng.uniform(0.6, 1), 2),
            "stiffness_kn_per_mm": round(load.force_kn / rng.uniform(2, 0.1 * stroke_mm + 2), 3),
        }
        free_kn = round(load.force_kn * rng.uniform(0.05, 0.3), 2)
        changes.append({"seat": seat, "load": {"force_kn": free_kn}})
    if number % 7 == 3:
        shares = [1, rng.uniform(0.4, 0.8), rng.uniform(0.2, 0.5)][:: rng.choice((1, -1))]
        curve = [[stroke_mm * n / 2, round(load.force_kn * shares[n], 3)] for n in range(3)]
        changes.append({"load": {"curve": curve}})
    if number % 7 in (3, 5):
        changes.append({"load": {"band_percent": rng.choice((10, 20, 30))}})
    if number % 7 in (0, 4):
        changes.append({"load": {"overload_kn": near_trip_kn(load.force_kn)}})
    for change in changes:
        changed = sections | {key: sections.get(key, {}) | keys for key, keys in change.items()}
        if found := passing(tomllib.loads(tomlkit.dumps(changed))):
            sections, axis = changed, found
    return axis


def _torques_nm(spec: MachineSpec, housing_c: float) -> tuple[float, float]:
    """To keep the working load going, and to start it."""
    efficiency, idle_nm = friction.running(spec, housing_c, 0)
    weight_nm = spec.jacks * train.weight_nm(spec, spec.working_n)
    running, resting = (
        train.losses(spec, spec.working_n, spec.jacks, 1, 1.0, (worm, idle_nm)).total_nm
        for worm in (efficiency, efficiency * (1 - spec.rest_loss))
    )
    return weight_nm + running, weight_nm + spec.breakaway * resting


def _machine(rng: random.Random, axis: Axis, coldest_c: float) -> MachineSpec:
    """Drawn again, with less friction each time, until its motor can start it."""
    nominal = machine_spec(axis)
    catalogue_nm = _torques_nm(nominal, friction.WARM_C)[0]
    harshness = 1.0
    while True:
        spec = replace(
            nominal.scattered(rng, _SCATTER),
            breakaway=1 + harshness * rng.uniform(0.1, 0.3),
            rest_loss=harshness * rng.uniform(0.1, 0.33),
            new_loss=harshness * rng.uniform(0, 0.12),
            cold_loss=harshness * rng.uniform(0.02, 0.08),
            cold_idle=harshness * rng.uniform(0, 0.6),
        )
        running_nm, starting_nm = _torques_nm(spec, coldest_c)
        most_nm = min(_MOST_RUNNING * catalogue_nm, 1.1 * spec.rated_torque_nm)
        if running_nm <= most_nm and starting_nm <= _MOST_BREAKAWAY * spec.rated_torque_nm:
            break
        harshness *= 0.9
    # Elsewhere nothing could measure a slow brake before the margins depend on it.
    timed = not axis.on_mains and spec.position_sensor == "incremental" and axis.train.self_locking
    return replace(
        spec,
        magnetising_s=rng.uniform(0.03, 0.12) if not axis.on_mains else spec.magnetising_s,
        brake_open_s=rng.uniform(0.045, 0.115) * (2.5 if timed and rng.random() < 0.15 else 1),
        brake_close_s=rng.uniform(0.028, 0.053)
        * (_AC_SIDE if timed and rng.random() < 0.15 else 1),
        switch_hysteresis_mm=math.exp(rng.uniform(math.log(0.05), math.log(3.5)))
        if spec.position_sensor != "none"
        else rng.uniform(0.05, 1),
        twist_degrees=rng.uniform(0, 1),
        rocking_degrees=rng.choice((0, rng.random(), 1)),
    )


def plant(number: int, seed: int) -> Plant:
    """One of a seed's series. It does not depend on those before it."""
    rng = random.Random(f"plant {seed}/{number}")
    axis = _with_force(random.Random(f"force {seed}/{number}"), _axis(rng, number, seed), number)
    coldest_c = axis.ambient_c - rng.uniform(0, 20)
    spec = _machine(rng, axis, coldest_c)
    if axis.on_mains:
        return Plant(axis, spec, 0, 0, None, coldest_c)
    most_hz = min(8, 0.9 * travel_plan(axis).homing_hz)
    shown = axis.file.drive.profile != "terminal" or spec.position_sensor == "incremental"
    return Plant(
        axis,
        spec,
        start_delay_s=rng.choice((0, rng.uniform(0, 0.5))) * shown,
        min_hz=rng.choice((0, 0, rng.uniform(0, most_hz))) * shown,
        boost=rng.choice((None, None, rng.uniform(0.04, 0.1))),
        coldest_c=coldest_c,
    )
