"""The kinds of catalogue entry between the motor and the jacks, and the guide rollers."""

from itertools import pairwise
from math import pi
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from jackguard.host.catalogue.entry import Entry, Kind
from jackguard.host.catalogue.gears.rules import Rule
from jackguard.host.language import msg

# The bounds keep a slip in a user's file from overflowing or dividing by nothing.
Amount = Annotated[float, Field(ge=1e-4, le=1e7)]
Efficiency = Annotated[float, Field(ge=0.01, lt=1)]


def _low_then_high(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] > span[1]:
        raise ValueError(msg("write [lowest, highest]"))
    return span


Span = Annotated[tuple[float, float], AfterValidator(_low_then_high)]


def power_kw(torque_nm: float, rpm: float) -> float:
    return torque_nm * rpm * pi / 30000


class Geared(Entry):
    """Ratings over the input speed, one column for each speed."""

    rule: str = Field(description=msg("The gear_rule that holds its maker's factors"))
    ratio: float = Field(ge=1, le=10000, description=msg("Input speed over output speed"))
    input_rpm: tuple[Amount, ...] = Field(min_length=1, description=msg("Rated speeds, rising"))
    power_kw: tuple[Amount, ...] = Field(description=msg("Input power at each speed"))
    torque_nm: tuple[Amount, ...] = Field(description=msg("Output torque at each speed"))
    thermal_power_kw: Amount | None = None
    mass_kg: Amount | None = None
    radial_n: Amount | None = None
    axial_n: Amount | None = None

    @model_validator(mode="after")
    def _one_column_for_each_speed(self) -> Self:
        if any(low >= high for low, high in pairwise(self.input_rpm)):
            raise ValueError(msg("input_rpm must rise from column to column"))
        if not len(self.input_rpm) == len(self.power_kw) == len(self.torque_nm):
            raise ValueError(msg("power_kw and torque_nm need one value for each of input_rpm"))
        return self

    @property
    def power_ratios(self) -> tuple[float, ...]:
        """Output power over input power at each speed."""
        columns = zip(self.input_rpm, self.power_kw, self.torque_nm, strict=True)
        return tuple(power_kw(torque, rpm / self.ratio) / power for rpm, power, torque in columns)


class GearUnitEntry(Geared):
    size_mm: Amount | None = Field(
        default=None, description=msg("Centre distance of the last stage")
    )
    efficiency: tuple[Efficiency, ...] = Field(
        default=(), description=msg("Default: from the power")
    )
    service_factor: Amount = Field(default=1, description=msg("The rating over torque_nm"))
    max_torque_nm: Amount | None = None
    oil: Literal["synthetic", "mineral", "grease"] = "synthetic"
    self_locking: bool = False
    motor_oversized: bool = Field(default=False, description=msg("power_kw is more than it needs"))
    motor_frames: tuple[int, ...] = Field(
        default=(), description=msg("That its input flange takes")
    )

    @model_validator(mode="after")
    def _has_an_efficiency(self) -> Self:
        if self.efficiency and len(self.efficiency) != len(self.input_rpm):
            raise ValueError(msg("efficiency needs one value for each of input_rpm"))
        if not all(0.01 <= each < 1 for each in self.efficiencies):
            raise ValueError(
                msg(
                    "torque_nm, speed and power_kw do not make an efficiency between 1 and 100 %; "
                    "torque_nm is at the output, power_kw at the input"
                )
            )
        return self

    @property
    def efficiencies(self) -> tuple[float, ...]:
        return self.efficiency or self.power_ratios


class GearedMotor(Entry):
    """A gear unit with the motor that its maker fits."""

    gear_unit: str
    motor: str
    power_kw: Amount
    output_rpm: Amount
    torque_nm: Amount = Field(description=msg("Output torque at the motor's rated power"))
    power_factor: Amount = Field(description=msg("The unit's rated torque over torque_nm"))
    mass_kg: Amount | None = None
    max_ambient_c: float = Field(default=40, description=msg("For the motor's rated power"))


class ShaftLoad(Entry):
    """Permitted forces at the middle of a gear unit's shaft ends. The code is maker and size."""

    output_rpm: tuple[Amount, ...] = Field(min_length=1, description=msg("Rising"))
    up_to_nm: tuple[Amount, ...] = Field(
        default=(1e7,), description=msg("Output torque of each row")
    )
    radial_n: tuple[tuple[Amount, ...], ...] = Field(description=msg("On the output shaft"))
    axial_share: float = Field(default=0, ge=0, le=10, description=msg("Of the radial force"))
    input_radial_n: dict[str, Amount] = Field(default={}, description=msg("For each gear_rule"))

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if [len(row) for row in self.radial_n] != [len(self.output_rpm)] * len(self.up_to_nm):
            raise ValueError(
                msg("radial_n needs a row for each up_to_nm, a column for each output_rpm")
            )
        return self

    def radial_at(self, rpm: float, torque_nm: float) -> float:
        """At the next speed and torque up; 0 beyond the table."""
        rows = (
            row for nm, row in zip(self.up_to_nm, self.radial_n, strict=True) if torque_nm <= nm
        )
        columns = zip(self.output_rpm, next(rows, ()), strict=False)
        return next((force_n for up_to_rpm, force_n in columns if rpm <= up_to_rpm), 0.0)


class BevelGear(Geared):
    through_torque_nm: Amount | None = None
    reinforced_through_torque_nm: Amount | None = None


class Coupling(Entry):
    torque_nm: Amount = Field(description=msg("Rated torque"))
    max_torque_nm: Amount | None = None
    max_rpm: Amount | None = None
    ambient_c: Span | None = None
    bore_mm: Span | None = None
    hub_torque_nm: tuple[tuple[Amount, Amount], ...] = ()
    mass_kg: Amount | None = None


class Shaft(Coupling):
    diameter_mm: Amount = Field(description=msg("Of the tube or bar"))
    length_mm: Span | None = None


class Brake(Entry):
    torque_nm: Amount = Field(description=msg("Braking torque"))
    coil_w: Amount | None = None
    air_gap_mm: Span | None = None
    min_rotor_mm: Amount | None = None
    fits: tuple[str, ...] = ()


class BrakeMotor(Entry):
    power_kw: Amount
    speed_rpm: Amount
    torque_nm: Amount
    current_a: Amount
    efficiency: Efficiency
    mass_kg: Amount
    brake_torque_nm: Amount


class GuideRoller(Entry):
    diameter_mm: Amount
    radial_kn: Amount = Field(description=msg("Permitted between roller and profile"))
    axial_kn: Amount = Field(description=msg("Permitted between the axial roller and profile"))
    max_rpm: Amount
    dynamic_kn: Amount | None = None
    static_kn: Amount | None = None
    profile: str = ""
    mass_kg: Amount | None = None


GEAR_UNIT = Kind(
    "gear_unit",
    GearUnitEntry,
    tuple(f"gear_units_{family}.toml" for family in ("nsg", "chm", "ch", "56", "gfc")),
    msg("gear unit"),
)
GEARED_MOTOR = Kind("geared_motor", GearedMotor, ("geared_motors.toml",), msg("geared motor"))
SHAFT_LOAD = Kind("shaft_load", ShaftLoad, ("shaft_loads.toml",), msg("shaft load table"))
BEVEL_GEAR = Kind("bevel_gear", BevelGear, ("bevel_gears.toml",), msg("bevel gear"))
GEAR_RULE = Kind("gear_rule", Rule, ("gear_rules.toml",), msg("gear rule"))
COUPLING = Kind("coupling", Coupling, ("couplings.toml",), "coupling")
SHAFT = Kind("shaft", Shaft, ("shafts.toml",), "shaft")
BRAKE = Kind("brake", Brake, ("brakes.toml",), "brake")
BRAKE_MOTOR = Kind("brake_motor", BrakeMotor, ("brake_motors.toml",), msg("brake motor"))
GUIDE_ROLLER = Kind("guide_roller", GuideRoller, ("guide_rollers.toml",), msg("guide roller"))
KINDS: tuple[Kind[Entry], ...] = (
    GEAR_UNIT,
    GEARED_MOTOR,
    SHAFT_LOAD,
    BEVEL_GEAR,
    GEAR_RULE,
    COUPLING,
    SHAFT,
    BRAKE,
    BRAKE_MOTOR,
    GUIDE_ROLLER,
)
