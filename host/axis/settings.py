"""The axis file's sections that set up the controller. A key left out is derived from the jack."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AliasChoices, Field, ValidationError, field_validator, model_validator

from jackguard.host.axis.force import ForceCurve
from jackguard.host.axis.network import NetworkSettings
from jackguard.host.language import msg
from jackguard.host.tomlfile import Section

Contact = Literal["normally-closed", "normally-open"]
CurvePoint = tuple[Annotated[float, Field(ge=0)], Annotated[float, Field(ge=1, le=100)]]


class LoadSettings(Section):
    source: Literal["nameplate", "drive", "cell", "power"] | None = Field(
        default=None,
        description=msg(
            "Where the board gets the load. Default: the drive, if an overload would show in its "
            "torque or current; else `force_kn`, with which no overload trips. "
            "`power` is a 4…20 mA power transducer behind contactors"
        ),
    )
    cell_range_kn: float | None = Field(
        default=None,
        gt=0,
        le=5000,
        description=msg("Load per jack at 20 mA. Default: the rated load"),
    )
    overload_kn: float | None = Field(
        default=None,
        gt=0,
        le=5000,
        description=msg("Highest load per jack, where the machine bears less than the jack does"),
    )
    power_range_kw: float | None = Field(
        default=None,
        gt=0,
        le=1000,
        description=msg("Power at 20 mA. Default: 2.5 times the motor's rated power"),
    )
    band_percent: float | None = Field(
        default=None,
        ge=5,
        le=100,
        description=msg("How far a move may exceed the force that `teach` recorded. Default: off"),
    )
    obstacle_kn_per_mm: float | None = Field(
        default=None,
        ge=0.001,
        le=10000,
        description=msg("Stiffness of an obstacle, per jack. Default: the rated load in 10 mm"),
    )
    inertia_kgm2: float = Field(
        default=0.0, ge=0, le=10, description=msg("Further inertia, as seen from the motor shaft")
    )


class MotorSettings(Section):
    brake_open_ms: int = Field(
        default=80, ge=10, le=1000, description=msg("Time from the brake output to a free shaft")
    )
    brake_close_ms: int = Field(
        default=40,
        ge=5,
        le=500,
        description=msg(
            "Time from the brake output to braking torque. The default needs switching on the DC "
            "side; on the AC side it takes about six times as long"
        ),
    )
    brake_test: bool = Field(
        default=True,
        description=msg(
            "Homing pulls against the closed brake to test it, if the brake has at least 1.5 "
            "times the motor's torque"
        ),
    )
    ptc: bool = Field(
        default=False, description=msg("A thermistor relay is wired to the PTC input")
    )
    forced_fan: bool = Field(
        default=False, description=msg("The motor has a fan of its own supply")
    )
    low_speed_s: int = Field(
        default=300, ge=10, le=3600, description=msg("Longest run below 25 Hz without a forced fan")
    )


class SiteSettings(Section):
    cold_limit_c: float = Field(
        default=-20,
        ge=-40,
        le=20,
        description=msg(
            "No start below this housing temperature. Under -20 needs the maker's consent"
        ),
    )


class DriveSettings(Section):
    profile: str = Field(
        default="delta-ms300",
        description=msg(
            'A drive profile, "terminal", a profile file, or "contactor" for a reversing '
            "contactor with no drive"
        ),
    )
    unit: int | None = Field(
        default=None, ge=1, le=247, description=msg("The drive's Modbus address")
    )
    baud: int | None = Field(
        default=None, ge=9600, le=115200, description=msg("Default: the profile's")
    )
    parity: Literal["none", "odd", "even"] | None = Field(
        default=None, description=msg("Default: the profile's")
    )
    stop_bits: Literal[1, 2] | None = Field(default=None, description=msg("Default: the profile's"))
    invert: bool = Field(default=False, description=msg("The drive's forward lowers the load"))
    max_hz: float = Field(
        default=50.0, ge=10, le=120, description=msg("The drive's frequency at full reference")
    )
    lag_ms: int = Field(
        default=150,
        ge=20,
        le=1000,
        description=msg("Time from a new setpoint to the motor's speed"),
    )
    line_contactor: bool = Field(
        default=True, description=msg("Contactors: the enable output switches a line contactor")
    )
    auxiliary_contacts: bool = Field(
        default=False,
        description=msg(
            "Contactors: a break contact of each, in series, is on the contactor input"
        ),
    )
    overload_relay: bool = Field(
        default=False, description=msg("Contactors: the overload relay is on the drive fault input")
    )
    dead_time_ms: int = Field(
        default=300, ge=100, le=2000, description=msg("Contactors: from a stop to the next start")
    )

    @property
    def is_contactor(self) -> bool:
        return self.profile.strip().casefold() == "contactor"


class EncoderSettings(Section):
    kind: Literal["incremental", "pulse", "analogue", "none"] = Field(
        default="incremental",
        description=msg(
            "An A/B encoder or one proximity switch on the motor shaft, a 4…20 mA draw wire on "
            "the load, or no position sensor"
        ),
    )
    pulses_per_rev: int = Field(
        default=25,
        ge=1,
        le=4096,
        description=msg(
            "Pulses of one channel per turn of the motor shaft. A proximity switch's default is 1"
        ),
    )
    range_mm: float | None = Field(
        default=None, ge=10, le=20000, description=msg("A draw wire's travel from 4 to 20 mA")
    )
    offset_mm: float | None = Field(
        default=None,
        ge=-1000,
        le=20000,
        description=msg(
            "How far into that range position 0 lies. `commission` measures it. Default: the "
            "stroke lies in the middle"
        ),
    )
    invert: bool = Field(
        default=False, description=msg("The count or the current falls while the load rises")
    )
    rotation_pulses_per_rev: int = Field(
        default=0,
        ge=0,
        le=4,
        description=msg(
            "Pulses of the rotation sensor per turn of the last jack's input; 0 for none"
        ),
    )

    @model_validator(mode="before")
    @classmethod
    def _one_target(cls, given: Any) -> Any:
        is_pulse = isinstance(given, dict) and given.get("kind") == "pulse"
        return {"pulses_per_rev": 1} | given if is_pulse else given

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.kind == "analogue" and self.range_mm is None:
            raise ValueError(msg('kind = "analogue" needs range_mm, the travel from 4 to 20 mA'))
        if self.kind == "incremental" and self.pulses_per_rev < 2:
            raise ValueError(msg('pulses_per_rev must be 2 or more, unless kind = "pulse"'))
        return self


class PlcSettings(NetworkSettings):
    link: Literal["none", "rs485", "tcp"] = Field(
        default="none", description=msg("The bus that a PLC needs. `flash --axis` sets it up")
    )
    positions_mm: tuple[Annotated[float, Field(ge=0)], ...] = Field(
        default=(),
        max_length=4,
        description=msg(
            "Up to four stored positions, each with an input. With no encoder, only 0 and the "
            "stroke, which stand for the switches"
        ),
    )
    status_outputs: bool = Field(
        default=False,
        description=msg("Outputs for moving, in position and warning. Stored positions imply them"),
    )

    @model_validator(mode="after")
    def _network_has_a_link(self) -> Self:
        if self.changed and self.link != "tcp":
            raise ValueError(
                msg('{0}: only with link = "tcp"', msg(", ").join(sorted(self.changed)))
            )
        return self


class ModuleEntry(Section):
    profile: str = Field(validation_alias=AliasChoices("profile", "module", "name"))
    address: int | None = Field(
        default=None, ge=1, le=247, strict=True, validation_alias=AliasChoices("address", "unit")
    )


class IoSettings(Section):
    board: str | None = Field(
        default=None,
        min_length=1,
        description=msg(
            "A built-in board or a board file, for `check`, `wiring`, `flash --axis` and `sim`"
        ),
    )
    modules: tuple[Any, ...] = Field(
        default=(),
        max_length=4,
        description=msg(
            "I/O modules on the drive's line: names, profile files, or tables such as { profile "
            '= "comwintop-pt8", address = 5 }. Addresses count from 2 unless they are given'
        ),
    )

    @property
    def entries(self) -> list[ModuleEntry]:
        given = ({"profile": each} if isinstance(each, str) else each for each in self.modules)
        return [ModuleEntry.model_validate(each) for each in given]

    @model_validator(mode="after")
    def _names_or_tables(self) -> Self:
        try:
            self.entries  # noqa: B018
        except ValidationError:
            raise ValueError(
                msg(
                    'each of modules is a name, or a table such as { profile = "comwintop-pt8", '
                    "address = 5 } with an address from 1 to 247"
                )
            ) from None
        return self


class WearSettings(Section):
    sensor: Literal["switch", "gap", "none"] = Field(
        default="none", description=msg("Wear monitor on the safety nut; none is measured by hand")
    )
    sensors: int | None = Field(
        default=None,
        ge=1,
        le=4,
        description=msg("Number of sensors. Default: one a jack, up to four"),
    )
    gap_range_mm: float = Field(default=10.0, ge=1, le=50, description=msg("Gap at 20 mA"))
    limit_percent: float = Field(
        default=20.0,
        ge=1,
        le=20,
        description=msg("Wear limit, as a share of the pitch. If left out, the jack's own counts"),
    )
    coefficient_mm3_per_nm: float = Field(
        default=5e-7, ge=1e-8, le=1e-4, description=msg("Archard's wear coefficient of the nut")
    )


class DutySettings(Section):
    percent: float | None = Field(
        default=None,
        ge=1,
        le=100,
        description=msg(
            "ED with a trapezoidal screw, before the ball screw and bellows rules. Default: 20. "
            "It can only lower a jack's own ED"
        ),
    )
    window_s: int = Field(
        default=600,
        ge=30,
        le=86400,
        description=msg("Length of the ED window. If left out, a jack's own window replaces it"),
    )
    hour_percent: float | None = Field(
        default=None, ge=1, le=100, description=msg("A second ED, within any hour. Both hold")
    )
    curve: tuple[CurvePoint, ...] | None = Field(
        default=None,
        min_length=2,
        description=msg("The data sheet's ED over load, as [[kN, percent], ...] with rising load"),
    )
    starts_per_hour: int = Field(
        default=120, ge=6, le=3600, description=msg("Starts within any hour")
    )

    @field_validator("curve")
    @classmethod
    def _falls_with_load(cls, curve: tuple[CurvePoint, ...] | None) -> object:
        for (load, duty), (next_load, next_duty) in pairwise(curve or ()):
            if next_load <= load or next_duty > duty:
                raise ValueError(msg("the load must rise from point to point, and the ED must not"))
        return curve


class TemperatureSettings(Section):
    sensor: Literal["none", "ntc", "pt1000"] = Field(
        default="none", description=msg("Sensor on the housing: NTC 10 kΩ B3950, or PT1000")
    )
    heat_capacity_j_per_k: float | None = Field(
        default=None,
        ge=50,
        le=2e6,
        description=msg("Of the housing; `jackguard calibrate` fits it"),
    )
    cooling_w_per_k: float | None = Field(
        default=None,
        ge=0.02,
        le=1000,
        description=msg("Of the housing; `jackguard calibrate` fits it"),
    )
    nut_heat_capacity_j_per_k: float | None = Field(
        default=None, ge=20, le=1e6, description=msg("Of an R version's nut")
    )
    nut_cooling_w_per_k: float | None = Field(
        default=None, ge=0.02, le=1000, description=msg("Of an R version's nut")
    )


class MotionSettings(Section):
    speed_mm_s: float | None = Field(
        default=None,
        gt=0,
        le=1000,
        description=msg("Top speed. Default: what the motor makes at 50 Hz"),
    )
    creep_hz: float | None = Field(
        default=None, ge=2, le=15, description=msg("Frequency at which the brake opens and closes")
    )
    ramp_s: float = Field(default=1.0, ge=0.3, le=10, description=msg("Time from rest to 50 Hz"))


class LimitSettings(Section):
    lower_switch_mm: float | None = Field(
        default=None,
        gt=0,
        description=msg("Where the lower switch trips. `check` gives the default"),
    )
    upper_switch_mm: float | None = Field(
        default=None,
        gt=0,
        description=msg("Where the upper switch trips. `check` gives the default"),
    )
    overrun_up_mm: float | None = Field(
        default=None,
        ge=0,
        le=500,
        description=msg("Measured by `commission`; replaces the estimate"),
    )
    overrun_down_mm: float | None = Field(
        default=None,
        ge=0,
        le=500,
        description=msg("Measured by `commission`; replaces the estimate"),
    )
    overrun_speed_mm_s: float | None = Field(
        default=None, gt=0, le=1000, description=msg("Speed at which the overrun was measured")
    )
    outputs_expire: bool = Field(
        default=False,
        description=msg(
            "The board is an RP2040 or RP2350, whose limit switches act without the processor. "
            "Allows more speed near the ends; other boards refuse the axis"
        ),
    )


class MeasuredSettings(Section):
    """What `commission` finds on one machine. The protections allow more until it has."""

    start_delay_ms: int | None = Field(
        default=None,
        ge=0,
        le=2000,
        description=msg("From enable to the drive's first output"),
    )
    min_hz: float | None = Field(
        default=None,
        ge=0,
        le=15,
        description=msg("The drive's least frequency; 0 if it lies below creep speed"),
    )
    brake_open_ms: int | None = Field(
        default=None, ge=0, le=1000, description=msg("From the brake output to a turning shaft")
    )
    brake_close_ms: int | None = Field(
        default=None, ge=0, le=500, description=msg("From the brake output to braking torque")
    )
    idle_percent: float | None = Field(
        default=None, ge=0, le=400, description=msg("Least motor torque in a run with no load")
    )
    load_kn: float | None = Field(
        default=None, gt=0, le=2000, description=msg("Load per jack for the next three torques")
    )
    running_percent: float | None = Field(
        default=None,
        ge=0,
        le=400,
        description=msg("Most motor torque at top speed"),
    )
    creep_percent: float | None = Field(
        default=None, ge=0, le=400, description=msg("The same at creep speed")
    )
    breakaway_percent: float | None = Field(
        default=None, ge=0, le=400, description=msg("The same as the load begins to move")
    )
    brake_test_percent: float | None = Field(
        default=None, ge=0, le=400, description=msg("The same in the brake test at homing")
    )
    hysteresis_mm: float | None = Field(
        default=None,
        ge=0,
        le=50,
        description=msg("How much later a limit switch lets go than it trips"),
    )
    noise_mm: float | None = Field(
        default=None, ge=0, le=50, description=msg("How far the position moves to and fro at rest")
    )
    seat_factor: float | None = Field(
        default=None,
        ge=0.4,
        le=3,
        description=msg("The force that the motor's torque shows on the seat, over the true one"),
    )
    taught_up: ForceCurve | None = Field(
        default=None,
        min_length=2,
        max_length=100,
        description=msg("The force that `teach` read on the way up, as [[mm, kN], ...]"),
    )
    taught_down: ForceCurve | None = Field(
        default=None, min_length=2, max_length=100, description=msg("The same on the way down")
    )


class InputSettings(Section):
    lower_switch: Contact = Field(default="normally-closed", description=msg("Lower limit switch"))
    upper_switch: Contact = Field(default="normally-closed", description=msg("Upper limit switch"))
    stop: Contact = Field(default="normally-closed", description=msg("Stop button"))
    emergency_stop: Literal["none", "normally-closed", "normally-open"] = Field(
        default="none",
        description=msg(
            "A signalling contact of the safety relay. With it, an emergency stop is no fault and "
            "keeps the position"
        ),
    )
    wear_switch: Contact = Field(default="normally-closed", description=msg("Every wear switch"))
    ptc: Contact = Field(default="normally-closed", description=msg("Thermistor relay"))
    drive_fault: Contact = Field(
        default="normally-closed",
        description=msg(
            "The drive's fault relay, with control by terminals, or the overload relay"
        ),
    )
    buttons: Contact = Field(default="normally-open", description=msg("Up, down and reset buttons"))


class ModbusSettings(Section):
    heartbeat_ms: int = Field(
        default=1000,
        ge=500,
        le=10000,
        description=msg("A remote move ends after this much silence"),
    )


class ServiceSettings(Section):
    lubrication_hours: float | None = Field(
        default=None, ge=0, le=1e5, description=msg("Running hours. Default: 300 for a ball screw")
    )
    lubrication_days: int | None = Field(
        default=None,
        ge=0,
        le=7300,
        description=msg("Default: 7 for a trapezoidal screw. 0 is never"),
    )
    first_backlash_hours: float = Field(
        default=3,
        ge=0,
        le=1e5,
        description=msg("Running hours to a new nut's first backlash check"),
    )
    backlash_hours: float = Field(
        default=50, ge=0, le=1e5, description=msg("Running hours between backlash checks")
    )
    backlash_days: int = Field(default=365, ge=0, le=7300, description=msg("Days between them"))
    regrease_days: int = Field(
        default=1825, ge=0, le=7300, description=msg("Days to clean and regrease the screw")
    )
    brake_gap_days: int = Field(
        default=365, ge=0, le=7300, description=msg("Days between checks of the brake's air gap")
    )
    switch_check_hours: float = Field(
        default=100, ge=0, le=1e5, description=msg("Running hours between runs of `home --check`")
    )
    switch_check_days: int = Field(default=90, ge=0, le=7300, description=msg("Days between them"))


class Settings(Section):
    drive: DriveSettings = DriveSettings()
    encoder: EncoderSettings = EncoderSettings()
    wear: WearSettings = WearSettings()
    duty: DutySettings = DutySettings()
    temperature: TemperatureSettings = TemperatureSettings()
    motion: MotionSettings = MotionSettings()
    limits: LimitSettings = LimitSettings()
    inputs: InputSettings = InputSettings()
    plc: PlcSettings = PlcSettings()
    io: IoSettings = IoSettings()
    modbus: ModbusSettings = ModbusSettings()
    service: ServiceSettings = ServiceSettings()
    measured: MeasuredSettings | None = None
