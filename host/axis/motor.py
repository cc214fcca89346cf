"""The motor and its brake, from the catalogue or the nameplate."""

import math
from dataclasses import dataclass

from jackguard.host.axis.lookup import look_up
from jackguard.host.axis.sections import MotorSection
from jackguard.host.catalogue import Catalogue, fold
from jackguard.host.catalogue.gears.entries import BRAKE, BRAKE_MOTOR, BrakeMotor
from jackguard.host.catalogue.kinds import MOTOR, MotorEntry
from jackguard.host.errors import BadInput
from jackguard.host.language import msg

NM_RPM_PER_KW = 9550

# Typical of small cage motors; the catalogue has none of these.
_STARTING_TORQUE = 2.0
_BREAKDOWN_TORQUE = 2.5
_BRAKE_TORQUE = 1.5
_NO_LOAD_CURRENT = 0.6
_MOST_SLIP = 0.2


@dataclass(frozen=True)
class Motor:
    code: str
    source: str
    frame: int | None
    power_kw: float
    rated_rpm: float
    rated_hz: int
    poles: int
    rated_torque_nm: float
    rated_current_a: float
    no_load_current_a: float
    inertia_kgm2: float
    brake_torque_nm: float  # at the motor shaft; 0 without a brake
    estimates: frozenset[str]

    @property
    def synchronous_rpm(self) -> float:
        return 120 * self.rated_hz / self.poles

    @property
    def has_brake(self) -> bool:
        return self.brake_torque_nm > 0

    @property
    def starting_torque_nm(self) -> float:
        return _STARTING_TORQUE * self.rated_torque_nm

    @property
    def breakdown_torque_nm(self) -> float:
        return _BREAKDOWN_TORQUE * self.rated_torque_nm


def _entry(section: MotorSection, catalogue: Catalogue) -> MotorEntry | BrakeMotor | None:
    if section.model is None:
        return None
    brake_motor = catalogue.get(BRAKE_MOTOR, section.model)
    if brake_motor and section.brake and not section.brake_model:
        return brake_motor
    otherwise = msg(
        "For another motor, leave model out and give power_kw, rated_rpm, rated_current_a"
    )
    if brake_motor:
        otherwise = msg("{0} is made only as a brake motor: set brake = true", brake_motor.code)
    return look_up(catalogue, MOTOR, section.model, "motor.model", otherwise)


def _poles(rated_rpm: float, rated_hz: int) -> int:
    """Those whose synchronous speed lies just above the rated speed."""
    poles = 2 * (math.ceil(60 * rated_hz / rated_rpm) - 1)
    if poles < 2 or rated_rpm < (1 - _MOST_SLIP) * 120 * rated_hz / poles:
        raise BadInput(
            msg(
                "motor.rated_rpm = {0:g}: no induction motor runs at this speed at {1} Hz. Give "
                "the nameplate's speed under load, such as {2:g}, and check rated_hz",
                rated_rpm,
                rated_hz,
                28.5 * rated_hz,
            )
        )
    return poles


def _no_load_share(entry: MotorEntry | BrakeMotor | None) -> float:
    """Of the rated current. Nearly all of the reactive current still flows with no load."""
    if entry is None:
        return _NO_LOAD_CURRENT
    power_factor = 1000 * entry.power_kw / (math.sqrt(3) * 400 * entry.current_a * entry.efficiency)
    return min(0.9, max(0.3, 0.9 * math.sqrt(max(0.0, 1 - power_factor**2))))


def _frame(entry: MotorEntry | BrakeMotor | None) -> int | None:
    if entry is None or isinstance(entry, MotorEntry):
        return entry.frame if entry else None
    code = fold(entry.code)
    digits = code[: len(code) - len(code.lstrip("0123456789"))]
    return int(digits) if digits else None


def resolve_motor(section: MotorSection, catalogue: Catalogue) -> Motor:
    """A brake on the jack's shaft counts here as if nothing geared it: the loader corrects that."""
    entry = _entry(section, catalogue)
    power_kw = section.power_kw or (entry.power_kw if entry else 0)
    rated_rpm = section.rated_rpm or (entry.speed_rpm if entry else 0)
    current_a = section.rated_current_a or (entry.current_a if entry else 0)
    torque_nm = NM_RPM_PER_KW * power_kw / rated_rpm
    if entry and section.power_kw is None and section.rated_rpm is None:
        torque_nm = entry.torque_nm
    if (section.no_load_current_a or 0) >= current_a:
        raise BadInput(msg("motor.no_load_current_a must be below the rated {0:g} A", current_a))

    estimates = {"starting_torque_nm", "breakdown_torque_nm"}
    estimates |= {key for key in ("no_load_current_a", "inertia_kgm2") if not getattr(section, key)}
    brake_nm = section.brake_torque_nm or 0.0
    if section.brake_model:
        listed = look_up(catalogue, BRAKE, section.brake_model, "motor.brake_model")
        brake_nm = brake_nm or listed.torque_nm
    elif isinstance(entry, BrakeMotor):
        brake_nm = brake_nm or entry.brake_torque_nm
    elif section.brake and not brake_nm:
        brake_nm = _BRAKE_TORQUE * torque_nm
        estimates.add("brake_torque_nm")

    # Rotors of this range grow a little faster than their torque; a brake disc adds a tenth.
    inertia_kgm2 = 2e-4 * torque_nm**1.25 * (1.1 if section.brake else 1)
    return Motor(
        code=entry.code if entry else msg("{0:.3g} kW motor", power_kw),
        source=entry.source if entry else msg("axis file"),
        frame=_frame(entry),
        power_kw=power_kw,
        rated_rpm=rated_rpm,
        rated_hz=section.rated_hz,
        poles=_poles(rated_rpm, section.rated_hz),
        rated_torque_nm=torque_nm,
        rated_current_a=current_a,
        no_load_current_a=section.no_load_current_a or _no_load_share(entry) * current_a,
        inertia_kgm2=section.inertia_kgm2 or inertia_kgm2,
        brake_torque_nm=brake_nm,
        estimates=frozenset(estimates),
    )
