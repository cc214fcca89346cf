"""The physical constants of one machine."""

import random
from dataclasses import dataclass, replace
from typing import Literal

from jackguard.hil.machine.load import Workpiece
from jackguard.shared import signals

# What no catalogue pins down, and so may differ from what the controller was told.
_UNCERTAIN = (
    "friction",
    "idle_torque_nm",
    "inertia_kgm2",
    "brake_open_s",
    "brake_close_s",
    "magnetising_s",
    "wear_mm3_per_nm",
    "sensor_lag_s",
    "switch_hysteresis_mm",
)


@dataclass(frozen=True)
class Body:
    """A lump that stores heat and sheds it to the ambient air."""

    capacity_j_per_k: float
    cooling_w_per_k: float


@dataclass(frozen=True, kw_only=True)
class MachineSpec:
    # Travel
    stroke_mm: float
    safety_mm: float  # from each end of the stroke to its mechanical stop
    lower_switch_mm: float
    upper_switch_mm: float
    final_limits: bool = False  # hard-wired switches at 0 and the stroke cut torque and brake

    # Drive train. Efficiencies are those of lifting
    jacks: int
    load_n: float  # per jack; negative if it pushes up
    drag_n: float = 0.0  # per jack, against either direction
    load_curve: tuple[tuple[float, float], ...] = ()  # (mm, share of that load)
    seat: Workpiece | None = None
    rated_load_n: float
    travel_per_motor_rev_mm: float
    motor_revs_per_input_rev: float  # of the jack's input shaft
    screw_efficiency: float
    worm_efficiency: float
    shafts_efficiency: float  # couplings, shafts and bevel gears
    gear_efficiency: float  # 1 without a gear unit
    friction: float = 1.0  # factor on every loss that goes with the load
    breakaway: float = 1.15  # static over sliding friction
    idle_torque_nm: float  # at each jack's input
    # Shares of the worm's efficiency that are lost: at rest, at 0 °C, and while it is new.
    rest_loss: float = 0.0
    cold_loss: float = 0.0
    new_loss: float = 0.0
    cold_idle: float = 0.0  # so much more idle torque at 0 °C
    twist_degrees: float = 0.0  # of the motor's shaft against the train, at its rated torque
    rocking_degrees: float = 0.0  # the shaft swings so far each way, also at rest
    inertia_kgm2: float  # at the motor shaft
    worm_play_mm: float  # travel lost when a self-locking screw reverses

    # Screw and nut
    ball_screw: bool
    lead_mm: float
    pitch_mm: float
    flank_mm: float
    nut_length_mm: float
    nut_play_mm: float = 0.1  # axial, when new
    wear_mm3_per_nm: float = 3e-7
    wear_limit_mm: float  # where a wear switch trips

    # Motor and brake
    rated_hz: float
    synchronous_rpm: float
    rated_rpm: float
    rated_torque_nm: float
    starting_torque_nm: float
    breakdown_torque_nm: float
    rated_current_a: float
    no_load_current_a: float
    magnetising_s: float = 0.04
    forced_fan: bool = False
    phases_swapped: bool = False  # as built: the drive's forward lowers the load
    brake_torque_nm: float  # 0 without a brake
    brake_open_s: float
    brake_close_s: float

    # A motor on the mains
    contactors: bool = False
    line_contactor: bool = True
    interlock: bool = False  # neither reversing contactor can close while the other is closed
    pick_up_s: float = 0.025
    drop_out_s: float = 0.03
    mains_share: float = 1.0  # of the rated frequency

    # Heat
    ambient_c: float
    housing: Body
    nut: Body | None  # an R version's travelling nut
    gear: Body | None
    motor: Body

    # Sensors and wiring
    position_sensor: Literal["incremental", "pulse", "analogue", "none"] = "incremental"
    wire_range_mm: float = 0.0
    wire_offset_mm: float = 0.0  # what the draw wire reads at position 0
    wire_noise_steps: float = 100.0  # rms, on top of the converter's: 5 mV
    encoder_pulses: int  # of one channel per motor turn
    encoder_swapped: bool = False  # as built: the count falls while the load rises
    rotation_pulses: int = 0  # per turn of the last jack's input
    wired_inputs: int  # signals.IN_* bits
    normally_closed: int = signals.NORMALLY_CLOSED
    switch_hysteresis_mm: float = 0.2
    bounce_s: float = 0.001
    temperature_sensor: Literal["none", "ntc", "pt1000"] = "none"
    sensor_lag_s: float = 6.0
    cell_range_n: float = 0.0  # 0 without a load cell; negative if it reads a force that pushes up
    power_range_w: float = 0.0  # of a transducer on the load cell's input; 0 without one
    modules: int = 0  # I/O modules on the drive's line
    ethernet: bool = False
    gap_sensors: int = 0
    gap_range_mm: float = 10.0
    noise_steps: float = 48.0  # of 65535, peak, on each analogue input

    @property
    def working_n(self) -> float:
        return abs(self.load_n) + self.drag_n

    def scattered(self, rng: random.Random, share: float) -> "MachineSpec":
        """This machine with friction, inertia, delays, heat and wear off by up to `share`."""

        def off(value: float) -> float:
            return value * (1 + rng.uniform(-share, share))

        def body(of: Body) -> Body:
            return Body(off(of.capacity_j_per_k), off(of.cooling_w_per_k))

        switching: dict[str, float] = {}
        if self.contactors:
            switching = {name: off(getattr(self, name)) for name in ("pick_up_s", "drop_out_s")}
            switching["mains_share"] = rng.uniform(0.99, 1.01)
        return replace(
            replace(self, **switching),  # type: ignore[arg-type]
            housing=body(self.housing),
            nut=self.nut and body(self.nut),
            gear=self.gear and body(self.gear),
            motor=body(self.motor),
            **{name: off(getattr(self, name)) for name in _UNCERTAIN},  # type: ignore[arg-type]
        )
