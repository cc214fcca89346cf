"""Where the power goes between motor and load, lifting and lowering."""

import math
from typing import NamedTuple

from jackguard.hil.machine.spec import MachineSpec


class Losses(NamedTuple):
    """Friction torques of one direction, as seen from the motor shaft: joules per radian."""

    total_nm: float
    screw_nm: float  # of one jack
    worm_nm: float  # of one jack, idle torque included
    gear_nm: float

    def toward(self, other: "Losses", share: float) -> "Losses":
        total, screw, worm, gear = self
        return Losses(
            total + share * (other.total_nm - total),
            screw,
            worm + share * (other.worm_nm - worm),
            gear + share * (other.gear_nm - gear),
        )


def weight_nm(spec: MachineSpec, load_n: float) -> float:
    """The torque that one jack's load would put on the motor shaft without friction."""
    return load_n * spec.travel_per_motor_rev_mm / (2000 * math.pi)


def losses(
    spec: MachineSpec,
    load_n: float,
    jacks: int,
    direction: int,
    screw_friction: float,
    jack: tuple[float, float] | None = None,
) -> Losses:
    """Follow the power from the load back to the motor. A stage that the load drives has the
    efficiency 2 - 1/η, so below η = 0.5 it takes power from both sides: it locks by itself.

    `jack` holds the worm's efficiency and the idle torque, if they are not the catalogue's.
    """
    worm_efficiency, idle_nm = jack or (spec.worm_efficiency, spec.idle_torque_nm)

    def loss(output_nm: float, efficiency: float, factor: float = 1.0) -> float:
        return abs(output_nm) * (1 / efficiency - 1) * spec.friction * factor

    lifted = direction * weight_nm(spec, load_n)
    screw = loss(lifted, spec.screw_efficiency, screw_friction)
    worm = loss(lifted + screw, worm_efficiency) + idle_nm / spec.motor_revs_per_input_rev
    inputs = jacks * (lifted + screw + worm)
    shafts = loss(inputs, spec.shafts_efficiency)
    gear = loss(inputs + shafts, spec.gear_efficiency)
    bearings = 0.005 * spec.rated_torque_nm
    return Losses(jacks * (screw + worm) + shafts + gear + bearings, screw, worm, gear)


def wear_mm(spec: MachineSpec, work_n_mm: float) -> float:
    """Archard's law, for load times travel. The flanks slide π d / lead for each unit of travel,
    and bear on half the pitch in depth over the nut's length."""
    slid_nm = work_n_mm / 1000 * math.pi * spec.flank_mm / spec.lead_mm
    area_mm2 = math.pi * spec.flank_mm * spec.nut_length_mm / 2
    return spec.wear_mm3_per_nm * slid_nm / area_mm2


class LooseJack:
    """The last jack once its coupling has broken: it stands, or its load runs it down."""

    INERTIA_SHARE = 0.2  # of one jack's part of the whole train

    def __init__(self, spec: MachineSpec, position_mm: float) -> None:
        self.position_mm = position_mm
        self.speed_rad_s = 0.0  # as the motor shaft would turn
        self._spec = spec

    def step(self, dt_s: float, load_n: float) -> None:
        spec = self._spec
        down = losses(spec, load_n, 1, -1, 1.0)
        friction_nm = (down.screw_nm + down.worm_nm) * (1 if self.speed_rad_s else spec.breakaway)
        surplus_nm = weight_nm(spec, load_n) - friction_nm
        inertia = self.INERTIA_SHARE * spec.inertia_kgm2 / spec.jacks
        self.speed_rad_s = min(0.0, self.speed_rad_s - surplus_nm * dt_s / inertia)
        self.position_mm += self.speed_rad_s * dt_s * spec.travel_per_motor_rev_mm / math.tau
        if self.position_mm <= -spec.safety_mm:
            self.position_mm = -spec.safety_mm
            self.speed_rad_s = 0.0
