"""Jacks, screws and motors. The `...Data` models are also the axis file's way to give one's own."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from jackguard.host.catalogue.entry import Entry, Kind
from jackguard.host.language import msg

Millimetres = Annotated[float, Field(ge=1, le=10000)]


class _Data(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class JackData(_Data):
    maker: str | None = Field(
        default=None, min_length=1, max_length=60, description=msg("Who makes it, for the findings")
    )
    version: Literal["S", "R"] | None = Field(
        default=None, description=msg("S: travelling screw, R: rotating screw")
    )
    rated_kn: float | None = Field(default=None, ge=0.1, le=2000, description=msg("Rated load"))
    ratio: float | None = Field(
        default=None, ge=1, le=200, description=msg("Input turns for one turn of the screw or nut")
    )
    efficiency: float | None = Field(
        default=None, ge=0.1, le=0.99, description=msg("Of the gear alone, without the screw")
    )
    overall_efficiency: float | None = Field(
        default=None,
        ge=0.03,
        le=0.95,
        description=msg(
            "In place of `efficiency`: of the whole jack at its rated load, as most makers print it"
        ),
    )
    max_torque_nm: float | None = Field(
        default=None,
        ge=0.05,
        le=10000,
        description=msg(
            "Highest input torque, starting included. Default with `overall_efficiency`: what "
            "starts the rated load"
        ),
    )
    max_power_kw: float | None = Field(
        default=None, ge=0.01, le=500, description=msg("Rated input power; it bounds the speed")
    )
    idle_torque_nm: float | None = Field(
        default=None,
        ge=0,
        le=200,
        description=msg("Input torque with no load. Default: an estimate"),
    )
    through_torque_nm: float | None = Field(
        default=None,
        ge=0.05,
        le=50000,
        description=msg("Highest torque through the worm shaft. Default: `max_torque_nm`"),
    )
    max_input_rpm: float | None = Field(
        default=None, ge=10, le=6000, description=msg("Highest input speed. Default: 1500")
    )
    radial_force_n: float | None = Field(
        default=None, gt=0, le=1e6, description=msg("Highest radial force on the input shaft")
    )
    mass_kg: float | None = Field(
        default=None, ge=0.1, le=5000, description=msg("Without the screw. Default: an estimate")
    )
    housing_mm: tuple[Millimetres, Millimetres, Millimetres] | None = Field(
        default=None, description=msg("[length, width, height]. Default: an estimate from the mass")
    )
    max_housing_c: float | None = Field(
        default=None,
        ge=40,
        le=160,
        description=msg("Highest temperature; the board stops 5 K below"),
    )
    wear_limit_percent: float | None = Field(
        default=None,
        ge=1,
        le=40,
        description=msg("The maker's wear limit, as a share of the pitch"),
    )
    duty_percent: float | None = Field(
        default=None, ge=1, le=100, description=msg("The maker's ED, taken as it stands")
    )
    duty_window_s: int | None = Field(
        default=None, ge=30, le=86400, description=msg("The time that the maker's ED refers to")
    )
    duty_hour_percent: float | None = Field(
        default=None, ge=1, le=100, description=msg("A second ED, within any hour. Both hold")
    )
    max_pressure_n_mm2: float | None = Field(
        default=None, gt=0, le=500, description=msg("Highest flank pressure on the nut")
    )
    max_sliding_m_min: float | None = Field(
        default=None,
        gt=0,
        le=1000,
        description=msg("Highest sliding speed in the nut. Default: 25"),
    )
    max_pv: float | None = Field(
        default=None, gt=0, le=1e5, description=msg("Highest product of the two, in N/mm² × m/min")
    )
    grease_cm3: float | None = Field(
        default=None, gt=0, le=1e5, description=msg("The gear's filling of grease")
    )

    @model_validator(mode="after")
    def _has_one_efficiency(self) -> Self:
        if self.efficiency and self.overall_efficiency:
            raise ValueError(msg("give either efficiency (the gear alone) or overall_efficiency"))
        return self


class Lengths(_Data):
    """What a trapezoidal screw and its tube need beyond the stroke, in mm."""

    safety: float  # the part of `travelling`, `tube` and `rotating` that is safety distance
    travelling: float
    anti_rotation: float
    bellows_adapter: float
    tube: float
    tube_anti_rotation: float
    rotating: float
    journal: float
    flange_nut: float
    duplex_nut: float
    safety_nut: float
    fold_stroke: float = Field(gt=0)
    fold_closed: float


class JackEntry(JackData, Entry):
    maker: str = Field(description=msg("Who makes it"))
    size: str = ""
    oil_efficiency: float | None = Field(default=None, ge=0.1, le=0.99)
    screw: str | None = None
    other_screws: tuple[str, ...] = ()
    stronger_screw: str | None = None  # an option of the R version
    side_force_at_mm: tuple[float, ...] = ()
    side_force_n: tuple[float, ...] = ()
    lengths_mm: Lengths | None = None
    motor_frames: tuple[int, ...] = ()  # that its motor adapter takes

    @model_validator(mode="after")
    def _side_forces_pair_up(self) -> Self:
        lengths = list(self.side_force_at_mm)
        if len(lengths) != len(self.side_force_n) or lengths != sorted(lengths):
            raise ValueError(
                msg("side_force_at_mm must rise, with one length for each side_force_n")
            )
        return self

    @property
    def screws(self) -> tuple[str, ...]:
        """Every screw that the maker lists for this jack, the standard one first."""
        stronger = self.stronger_screw if self.version == "R" else None
        return tuple(code for code in (self.screw, stronger, *self.other_screws) if code)


class ScrewData(_Data):
    thread: Literal["trapezoidal", "acme", "ball"] = Field(description=msg("The kind of screw"))
    diameter_mm: float = Field(ge=6, le=400, description=msg("Nominal diameter"))
    lead_mm: float = Field(ge=1, le=200, description=msg("Travel for one turn of the screw"))
    starts: int = Field(
        default=1, ge=1, le=6, description=msg("Thread starts; pitch = lead / starts")
    )
    core_mm: float | None = Field(
        default=None,
        ge=2,
        le=400,
        description=msg("Core diameter. Default: from diameter and pitch"),
    )
    flank_mm: float | None = Field(
        default=None,
        ge=2,
        le=400,
        description=msg("Flank diameter. Default: from diameter and pitch"),
    )
    efficiency: float | None = Field(
        default=None,
        ge=0.05,
        le=0.98,
        description=msg("Default: from the lead angle; ball screw 0.9"),
    )
    mass_kg_per_m: float | None = Field(
        default=None, ge=0.05, le=1000, description=msg("Default: from the diameter")
    )
    dynamic_kn: float | None = Field(
        default=None, ge=0.1, le=10000, description=msg("Ball screw: dynamic load rating C")
    )
    static_kn: float | None = Field(
        default=None, ge=0.1, le=20000, description=msg("Ball screw: static load rating")
    )
    nut_mm: tuple[Millimetres, Millimetres, Millimetres, Millimetres] | None = Field(
        default=None,
        description=msg(
            "[body diameter, length, flange diameter, flange length]. Default: an estimate"
        ),
    )

    @model_validator(mode="after")
    def _is_a_screw(self) -> Self:
        if self.thread == "ball" and None in (self.dynamic_kn, self.static_kn):
            raise ValueError(msg("a ball screw needs dynamic_kn and static_kn"))
        if self.thread != "ball" and self.lead_mm / self.starts > self.diameter_mm / 2:
            raise ValueError(
                msg("the pitch is more than half the diameter; check lead_mm and starts")
            )
        given = [mm for mm in (self.core_mm, self.flank_mm, self.diameter_mm) if mm]
        if given != sorted(given):
            raise ValueError(msg("core_mm, flank_mm and diameter_mm must rise in this order"))
        if self.nut_mm and min(self.nut_mm[0], self.nut_mm[2]) <= self.diameter_mm:
            raise ValueError(msg("the diameters in nut_mm must be larger than diameter_mm"))
        return self


class ScrewEntry(ScrewData, Entry):
    base_mm: tuple[float, float, float] | None = None
    estimates: tuple[str, ...] = ()


class MotorEntry(Entry):
    poles: Literal[2, 4, 6, 8]
    frame: int | None = Field(default=None, ge=40, le=450)
    power_kw: float = Field(ge=0.01, le=200)
    speed_rpm: float = Field(ge=300, le=3000)
    torque_nm: float = Field(gt=0)
    current_a: float = Field(ge=0.05, le=500)
    efficiency: float = Field(ge=0.2, le=0.99)
    mass_kg: float | None = Field(default=None, gt=0)


JACK = Kind("jack", JackEntry, ("jacks.toml", "jacks_other_makers.toml"), "jack")
SCREW = Kind("screw", ScrewEntry, ("screws.toml",), "screw")
MOTOR = Kind("motor", MotorEntry, ("motors.toml",), "motor")
KINDS = (JACK, SCREW, MOTOR)
