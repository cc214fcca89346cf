"""The axis file's sections that describe the machine, and the file as a whole."""

import unicodedata
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from jackguard.host.axis.force import ForceCurve, SeatSection
from jackguard.host.axis.gear_section import GearUnitSection
from jackguard.host.axis.settings import (
    LoadSettings,
    MotorSettings,
    Settings,
    SiteSettings,
)
from jackguard.host.axis.sync import SyncSection
from jackguard.host.catalogue.kinds import JackData, ScrewData
from jackguard.host.language import msg
from jackguard.host.tomlfile import Section


class JackSection(Section):
    model: str = Field(
        description=msg('Order code, such as "NSE25-SN". Any name will do with a full [jack.data]')
    )
    screw: str | None = Field(
        default=None,
        description=msg(
            'Such as "KGT32x10" or the two-start "TR30x12P6". Default: the standard screw'
        ),
    )
    count: int = Field(default=1, ge=1, le=16, description=msg("Jacks on this motor"))
    stroke_mm: float = Field(ge=10, le=10000, description=msg("Position runs from 0 to this"))
    bellows: bool = Field(default=False, description=msg("Halves the ED of an R version"))
    lubrication: Literal["grease", "oil"] = Field(
        default="grease", description=msg("The gear's filling")
    )
    high_temperature: bool = Field(
        default=False, description=msg("The maker's option for a housing up to 160 °C")
    )
    safety_distance_mm: float | None = Field(
        default=None,
        gt=0,
        le=1000,
        description=msg(
            "From each end of the stroke to the mechanical stop. Default: one lead, or two for a "
            "ball screw"
        ),
    )
    anti_rotation: bool = Field(
        default=False,
        description=msg("S version: anti-rotation or run-out device, for the lengths"),
    )
    bellows_adapter: bool = Field(
        default=False, description=msg("S version: the end fitting needs a bellows adapter")
    )
    limit_switches: bool = Field(
        default=False,
        description=msg("S version: the maker's switches on the tube, which need that device"),
    )
    mount: Literal["fixed", "pivot-plate", "pivot-tube"] = Field(
        default="fixed",
        description=msg("The housing is bolted on, or pivots on a plate or its tube"),
    )
    bolts_in_tension: bool | None = Field(
        default=None,
        description=msg(
            "The load pulls the housing off its seat. Default: if the screw is in tension"
        ),
    )
    journal: bool = Field(default=False, description=msg("R version: journal for an end bearing"))
    nut: Literal["flange", "duplex"] = Field(
        default="flange", description=msg("R version: the nut")
    )
    safety_nut: bool | None = Field(
        default=None, description=msg("A safety nut is fitted. Default: if there is a wear sensor")
    )
    screw_length_mm: float | None = Field(
        default=None,
        gt=0,
        le=20000,
        description=msg("As ordered; `check` compares it with the need"),
    )
    tube_length_mm: float | None = Field(
        default=None, gt=0, le=20000, description=msg("S version: the protective tube, as ordered")
    )
    data: JackData = Field(
        default=JackData(),
        description=msg(
            "A jack from 150 kN or of another maker. A key here replaces the catalogue's"
        ),
    )
    screw_data: ScrewData | None = Field(
        default=None, description=msg("A screw that is not in the catalogue")
    )


class LoadSection(LoadSettings):
    force_kn: float = Field(
        ge=0,
        le=2000,
        description=msg("Highest working load per jack. Default: the peak of `curve`"),
    )
    curve: ForceCurve | None = Field(
        default=None,
        min_length=2,
        max_length=100,
        description=msg(
            "The working load along the stroke, as [[mm, kN], ...]; negative where it changes sides"
        ),
    )
    holding_kn: float | None = Field(
        default=None, gt=0, le=5000, description=msg("Highest load per jack at rest, such as wind")
    )
    opposes: Literal["up", "down", "both"] = Field(
        default="up",
        description=msg(
            "The move that the load resists: up for a weight, down for a press, both for a pusher "
            "or a gate"
        ),
    )
    direction: Literal["compression", "tension"] = Field(
        default="compression",
        description=msg(
            "Of the screw in that move; for both, in the move up. Only a screw in compression "
            "buckles"
        ),
    )
    euler_case: Literal[1, 2, 3] = Field(
        default=1,
        description=msg("1: jack fixed, screw end free. 2: both pivot. 3: jack fixed, end guided"),
    )
    free_length_mm: float | None = Field(
        default=None,
        ge=1,
        le=20000,
        description=msg(
            "Unsupported screw length at full extension. Default: derived from stroke, safety "
            "distance, bellows, nut and end fitting"
        ),
    )
    buckling_safety: float = Field(
        default=3, ge=3, le=20, description=msg("Safety against buckling")
    )
    critical_speed_percent: float = Field(
        default=80,
        ge=10,
        le=95,
        description=msg("Share of its critical speed that an R screw may run"),
    )
    side_force_n: float = Field(
        default=0,
        ge=0,
        le=1e6,
        description=msg("Force across the screw that no guide takes, per jack"),
    )
    side_force_at_rest: bool = Field(
        default=False, description=msg("That force acts only while the axis stands")
    )
    catch_device: bool = Field(
        default=False, description=msg("A separate device catches the load if the screw breaks")
    )
    shock: Literal["uniform", "moderate", "heavy"] = Field(
        default="uniform",
        description=msg(
            "Kind of load, for the service factors of gears. If left out, ZAE and GFC units take "
            "moderate, as those makers class lifting"
        ),
    )

    @model_validator(mode="before")
    @classmethod
    def _peak_by_default(cls, given: Any) -> Any:
        if not (isinstance(given, dict) and "curve" in given):
            return given
        try:
            peak_kn = max(abs(float(kn)) for _, kn in given["curve"])
        except (TypeError, ValueError):
            peak_kn = 0  # the curve's own error says more
        return {"force_kn": peak_kn if peak_kn <= 2000 else 2000} | given

    @model_validator(mode="after")
    def _holds_its_curve(self) -> Self:
        peak_kn = max((abs(kn) for _, kn in self.curve or ()), default=0)
        if peak_kn > self.force_kn + 1e-6:
            raise ValueError(
                msg("curve reaches {0:g} kN, which is more than force_kn. Leave that out", peak_kn)
            )
        if self.curve and max(kn for _, kn in self.curve) <= 0:
            raise ValueError(
                msg("curve must be above 0 somewhere. Set `opposes` to the move that it resists")
            )
        return self


class SiteSection(SiteSettings):
    ambient_c: float = Field(default=20, ge=-40, le=150, description=msg("Highest air temperature"))
    derating_percent: float = Field(
        default=20, ge=15, le=50, description=msg("Loss of permitted load per 10 K above 20 °C")
    )


class MotorSection(MotorSettings):
    model: str | None = Field(
        default=None,
        description=msg(
            'Frame, type and poles, such as "90L4". Leave it out for any other motor, and give '
            "`power_kw`, `rated_rpm` and `rated_current_a`"
        ),
    )
    brake: bool = Field(default=False, description=msg("A spring-applied brake is fitted"))
    brake_model: str | None = Field(
        default=None, description=msg('A brake on the jack\'s free shaft end, such as "FDB13"')
    )
    brake_torque_nm: float | None = Field(
        default=None,
        ge=0.1,
        le=5000,
        description=msg("At the motor shaft. Default: the catalogue's"),
    )
    power_kw: float | None = Field(default=None, ge=0.01, le=200, description=msg("Nameplate"))
    rated_rpm: float | None = Field(default=None, ge=300, le=3590, description=msg("Nameplate"))
    rated_hz: Literal[50, 60] = Field(
        default=50, description=msg("Nameplate; 60 needs `rated_rpm`")
    )
    rated_current_a: float | None = Field(
        default=None,
        ge=0.05,
        le=500,
        description=msg("Nameplate, for the voltage that it is wired for"),
    )
    no_load_current_a: float | None = Field(
        default=None, ge=0.01, le=500, description=msg("Measured uncoupled. Default: an estimate")
    )
    inertia_kgm2: float | None = Field(
        default=None, ge=1e-6, le=10, description=msg("Of rotor and brake. Default: an estimate")
    )
    max_ambient_c: float | None = Field(
        default=None, ge=20, le=150, description=msg("For its rated power. Default: 40; GFC's, 50")
    )
    safety_factor: float = Field(
        default=1.5,
        ge=1.3,
        le=3,
        description=msg("Reserve that `check` advises and `select` keeps"),
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        nameplate = ("power_kw", "rated_rpm", "rated_current_a")
        missing = [key for key in nameplate if getattr(self, key) is None]
        if self.model is None and missing:
            raise ValueError(
                msg('give model (such as "90L4"), or the nameplate\'s {0}', msg(", ").join(missing))
            )
        if self.rated_hz != 50 and missing:
            raise ValueError(
                msg("the catalogue is for 50 Hz; give {0} at 60 Hz", msg(", ").join(missing))
            )
        if not self.brake and (self.brake_model or self.brake_torque_nm):
            raise ValueError(msg("brake_model and brake_torque_nm need brake = true"))
        return self


class TrainSection(Section):
    couplings: int | None = Field(
        default=None, ge=0, le=64, description=msg("Each 0.99 efficient. Default: one a jack")
    )
    shafts: int | None = Field(
        default=None,
        ge=0,
        le=64,
        description=msg("Each 0.98 efficient. Default: one for two jacks"),
    )
    bevel_gears: int | None = Field(
        default=None,
        ge=0,
        le=32,
        description=msg(
            "Each 0.97 efficient. Default: none up to two jacks, else one fewer than jacks"
        ),
    )
    jacks_in_series: int | None = Field(
        default=None,
        ge=1,
        le=16,
        description=msg(
            "Most jacks driven through one jack's worm shaft, itself included. Default: all of "
            "them, or half with bevel gears"
        ),
    )
    coupling_model: str | None = Field(
        default=None, description=msg("The coupling that carries the torque of all jacks")
    )
    shaft_model: str | None = Field(default=None, description=msg("The connecting shafts"))
    shaft_length_mm: float | None = Field(
        default=None, gt=0, le=20000, description=msg("Longest unsupported connecting shaft")
    )
    shaft_jacks: int | None = Field(
        default=None,
        ge=1,
        le=16,
        description=msg("Most jacks driven through one connecting shaft. Default: all but one"),
    )
    bevel_gear_model: str | None = Field(
        default=None,
        description=msg("The bevel gear nearest the motor. Its ratio counts; any others are 1:1"),
    )
    belt_ratio: float = Field(
        default=1,
        ge=0.25,
        le=20,
        description=msg("Reduction of a belt or chain drive to the jacks"),
    )
    belt_efficiency: float = Field(default=1, ge=0.3, le=1, description=msg("Of that drive"))
    radial_force_n: float = Field(
        default=0, ge=0, le=1e6, description=msg("Pull of that drive on the jack's input shaft")
    )


class GuideSection(Section):
    roller: str = Field(description=msg("Order code of the guide rollers"))
    load_kn: float = Field(gt=0, le=5000, description=msg("Load on the carriage"))
    arm_mm: float = Field(ge=0, le=20000, description=msg("From the load's centre to the rollers"))
    spacing_mm: float = Field(gt=0, le=20000, description=msg("Between upper and lower rollers"))
    axial_kn: float = Field(default=0, ge=0, le=5000, description=msg("Along one roller's axis"))


class CycleSection(Section):
    cycles_per_hour: float = Field(
        gt=0, le=1800, description=msg("A cycle is one move up and one down")
    )
    travel_mm: float | None = Field(
        default=None,
        gt=0,
        le=10000,
        description=msg("Of each move. Default: soft limit to soft limit"),
    )
    hours_per_day: float = Field(default=8, ge=0.1, le=24, description=msg("Working hours"))
    days_per_year: float = Field(default=250, ge=1, le=366, description=msg("Working days"))
    life_years: float = Field(
        default=1,
        gt=0,
        le=100,
        description=msg("`check` warns of a nut or ball screw that lasts less"),
    )


class AxisFile(Settings):
    # In the wrong section, only these are sent to the right one. A `count` in [motor] is no jack's.
    MEAN_ONE_THING: ClassVar = frozenset(
        (
            "name",
            "catalogues",
            "stroke_mm",
            "force_kn",
            "euler_case",
            "free_length_mm",
            "ambient_c",
            "cycles_per_hour",
            "hours_per_day",
            "safety_distance_mm",
        )
    )

    name: str | None = Field(
        default=None,
        min_length=1,
        max_length=32,
        description=msg("Shown in status, logs and reports. Default: the file's name"),
    )
    catalogues: tuple[str, ...] = Field(
        default=(),
        max_length=10,
        description=msg("Your own catalogue files, relative to this file"),
    )
    jack: JackSection
    load: LoadSection
    seat: SeatSection | None = None
    site: SiteSection = SiteSection()
    motor: MotorSection
    gear_unit: GearUnitSection | None = None
    train: TrainSection = TrainSection()
    guide: GuideSection | None = None
    cycle: CycleSection | None = None
    sync: SyncSection | None = None

    @field_validator("name", mode="before")
    @classmethod
    def _is_one_line(cls, name: object) -> object:
        if isinstance(name, str) and any(unicodedata.category(each) == "Cc" for each in name):
            raise ValueError(msg("must be one line of printable text"))
        return name.strip() if isinstance(name, str) else name

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        for key in ("jacks_in_series", "shaft_jacks"):
            if (getattr(self.train, key) or 0) > self.jack.count:
                raise ValueError(
                    msg("train.{0} cannot be more than jack.count = {1}", key, self.jack.count)
                )
        if self.cycle and (self.cycle.travel_mm or 0) > self.jack.stroke_mm:
            raise ValueError(
                msg(
                    "cycle.travel_mm cannot be more than jack.stroke_mm = {0:g}",
                    self.jack.stroke_mm,
                )
            )
        for key, mm in (
            ("seat.position_mm", self.seat.position_mm if self.seat else 0),
            ("load.curve", self.load.curve[-1][0] if self.load.curve else 0),
        ):
            if mm > self.jack.stroke_mm:
                raise ValueError(
                    msg("{0} goes beyond jack.stroke_mm = {1:g}", key, self.jack.stroke_mm)
                )
        if self.sync and (self.encoder.kind != "incremental" or self.drive.is_contactor):
            raise ValueError(msg("a member of a group needs a VFD and an incremental encoder"))
        if self.sync and self.seat:
            raise ValueError(msg("a member of a group cannot have a [seat]"))
        if self.sync and (self.plc.link != "tcp" or self.load.opposes != "up"):
            raise ValueError(
                msg('a member of a group needs `plc.link = "tcp"` and `load.opposes = "up"`')
            )
        if self.train.bevel_gear_model and self.train.bevel_gears == 0:
            raise ValueError(msg("train.bevel_gear_model needs train.bevel_gears of 1 or more"))
        return self
