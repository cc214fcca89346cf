"""Builds the machine that an axis file describes.

Catalogue data and the places of the switches come from the host. What the catalogue does not
say is typical of such machines, and owes nothing to the controller's model.
"""

import math

from jackguard.hil import drives
from jackguard.hil.drives.contactors import Contactors
from jackguard.hil.drives.modules import MAPS, IoModule, Map
from jackguard.hil.drives.stage import Setup
from jackguard.hil.machine import Machine, MachineSpec
from jackguard.hil.machine.heat import RATED_RISE_K
from jackguard.hil.machine.load import Workpiece
from jackguard.hil.machine.spec import Body
from jackguard.hil.memo import once_per_object
from jackguard.hil.rig import Rig
from jackguard.host.axis import Axis
from jackguard.host.drives import load_profile
from jackguard.host.drives.profile import ModbusProfile
from jackguard.host.modules.line import Module, line_settings, modules_of
from jackguard.host.modules.signals import CHANNELS, bit
from jackguard.host.plan import sensing, travel_plan
from jackguard.shared import signals

HOUSING_J_PER_KG_K = 700  # aluminium, steel, bronze and grease
BRONZE_J_PER_KG_K = 380
STEEL_J_PER_KG_K = 460
STEEL_W_PER_M_K = 45
SURFACE_W_PER_M2_K = 15  # convection and radiation
MOUNTING_W_PER_M2_K = 60  # through a bolted face into a frame that sheds the heat in turn
SCREW_SHARE = 0.5  # of the screw along the stroke, which passes through the nut and shares its heat
MOTOR_LOSS_SHARE = 0.25  # of its rated power
MOTOR_TAU_S = 1200
ARMING_S = 0.15  # of a measured start delay: the requests ahead of the run command
SEAT_MM = 10  # in which a seat takes the rated load, unless the axis file says
WORM_PLAY_DEGREES = 1.0  # of the worm wheel


def _screw_body(axis: Axis) -> Body:
    """What the screw adds to the part that it runs in: a fin each way, and its mass."""
    diameter_m = axis.screw.flank_mm / 1000
    section_m2 = math.pi * diameter_m**2 / 4
    fin = math.sqrt(SURFACE_W_PER_M2_K * math.pi * diameter_m * STEEL_W_PER_M_K * section_m2)
    length_m = SCREW_SHARE * min(axis.stroke_mm / 1000, 10 * diameter_m)
    return Body(axis.screw.mass_kg_per_m * length_m * STEEL_J_PER_KG_K, 2 * fin)


def _housing(axis: Axis) -> Body:
    length, width, height = (mm / 1000 for mm in axis.jack.housing_mm)
    free_m2 = length * width + 2 * height * (length + width)
    cooling = SURFACE_W_PER_M2_K * free_m2 + MOUNTING_W_PER_M2_K * length * width
    screw = _screw_body(axis)
    capacity = HOUSING_J_PER_KG_K * axis.jack.mass_kg + screw.capacity_j_per_k
    return _as_stated(
        Body(capacity, cooling + screw.cooling_w_per_k),
        axis.file.temperature.heat_capacity_j_per_k,
        axis.file.temperature.cooling_w_per_k,
    )


def _nut(axis: Axis) -> Body:
    body, length, flange, _ = (mm / 1000 for mm in axis.screw.nut_mm)
    face_m2 = math.pi / 4 * (flange**2 - body**2)
    free_m2 = math.pi * body * length + face_m2
    # The flange is bolted to a carriage many times its size.
    cooling = SURFACE_W_PER_M2_K * free_m2 + 5 * MOUNTING_W_PER_M2_K * face_m2
    screw = _screw_body(axis)
    capacity = BRONZE_J_PER_KG_K * axis.jack.nut_mass_kg + screw.capacity_j_per_k
    return _as_stated(
        Body(capacity, cooling + screw.cooling_w_per_k),
        axis.file.temperature.nut_heat_capacity_j_per_k,
        axis.file.temperature.nut_cooling_w_per_k,
    )


def _gear(axis: Axis) -> Body | None:
    unit = axis.gear_unit
    if unit is None:
        return None
    return Body(HOUSING_J_PER_KG_K * unit.mass_kg, unit.heat_loss_w / unit.heat_rise_k)


def _as_stated(body: Body, capacity: float | None, cooling: float | None) -> Body:
    """Constants in the axis file were measured on the machine."""
    return Body(capacity or body.capacity_j_per_k, cooling or body.cooling_w_per_k)


def _wiring(axis: Axis, wear_sensors: int) -> tuple[int, int]:
    """The inputs that are wired, and those of them that are normally closed."""
    file = axis.file
    buttons = signals.IN_UP | signals.IN_DOWN | signals.IN_RESET
    wear = signals.IN_WEAR_1 * ((1 << wear_sensors) - 1)
    relay = file.drive.overload_relay if axis.on_mains else _drive_name(axis) == "terminal"
    wired = closed = 0
    for bits, fitted, contact in (
        (signals.IN_LOWER, True, file.inputs.lower_switch),
        (signals.IN_UPPER, True, file.inputs.upper_switch),
        (signals.IN_STOP, True, file.inputs.stop),
        (signals.IN_ESTOP, file.inputs.emergency_stop != "none", file.inputs.emergency_stop),
        (buttons, True, file.inputs.buttons),
        (signals.IN_SERVICE, True, "normally-open"),
        (signals.IN_ROTATION, file.encoder.rotation_pulses_per_rev, "normally-open"),
        (signals.IN_PTC, file.motor.ptc, file.inputs.ptc),
        (signals.IN_DRIVE_FAULT, relay, file.inputs.drive_fault),
        (signals.IN_CONTACTOR, axis.on_mains and file.drive.auxiliary_contacts, "normally-closed"),
        (signals.IN_POSITION_1 * ((1 << len(file.plc.positions_mm)) - 1), True, "normally-open"),
        (signals.IN_GROUP, file.sync, "normally-open"),
        (wear, file.wear.sensor == "switch", file.inputs.wear_switch),
    ):
        if fitted:
            wired |= bits
            closed |= bits if contact == "normally-closed" else 0
    return wired, closed


@once_per_object
def machine_spec(axis: Axis) -> MachineSpec:
    file, jack, screw, motor, train = axis.file, axis.jack, axis.screw, axis.motor, axis.train
    plan = travel_plan(axis)
    unit = axis.gear_unit
    wear_sensors = min(file.wear.sensors or 4, axis.count)
    wired, normally_closed = _wiring(axis, wear_sensors)
    motor_cooling = MOTOR_LOSS_SHARE * 1000 * motor.power_kw / RATED_RISE_K
    cell_kn = axis.cell_range_kn if file.load.source == "cell" else 0
    both_ways = file.load.opposes == "both"
    weight_sign = -1 if file.load.opposes == "down" else 1
    shape = tuple((mm, kn / file.load.force_kn) for mm, kn in file.load.curve or ())
    seat = None
    if file.seat:
        kn_per_mm = file.seat.stiffness_kn_per_mm or jack.rated_kn / SEAT_MM
        seat = Workpiece(file.seat.position_mm, 1000 * kn_per_mm, file.seat.way)
    return MachineSpec(
        stroke_mm=axis.stroke_mm,
        safety_mm=plan.safety_distance_mm,
        lower_switch_mm=plan.lower_switch_mm,
        upper_switch_mm=plan.upper_switch_mm,
        jacks=axis.count,
        load_n=0 if both_ways else weight_sign * axis.load_n,
        drag_n=axis.load_n if both_ways else 0,
        load_curve=shape,
        seat=seat,
        rated_load_n=1000 * jack.rated_kn,
        travel_per_motor_rev_mm=train.travel_per_motor_rev_mm,
        motor_revs_per_input_rev=train.ratio,
        screw_efficiency=screw.efficiency,
        worm_efficiency=jack.efficiency,
        shafts_efficiency=train.line.efficiency,
        gear_efficiency=unit.efficiency if unit else 1.0,
        idle_torque_nm=jack.idle_torque_nm,
        inertia_kgm2=train.inertia_kgm2,
        worm_play_mm=screw.lead_mm * WORM_PLAY_DEGREES / 360,
        ball_screw=screw.ball,
        lead_mm=screw.lead_mm,
        pitch_mm=screw.pitch_mm,
        flank_mm=screw.flank_mm,
        nut_length_mm=jack.nut_length_mm,
        wear_limit_mm=screw.pitch_mm * axis.wear_limit_percent / 100,
        rated_hz=motor.rated_hz,
        synchronous_rpm=motor.synchronous_rpm,
        rated_rpm=motor.rated_rpm,
        rated_torque_nm=motor.rated_torque_nm,
        starting_torque_nm=motor.starting_torque_nm,
        breakdown_torque_nm=motor.breakdown_torque_nm,
        rated_current_a=motor.rated_current_a,
        no_load_current_a=motor.no_load_current_a,
        forced_fan=file.motor.forced_fan,
        phases_swapped=file.drive.invert,
        brake_torque_nm=motor.brake_torque_nm,
        brake_open_s=axis.brake_open_ms / 1000,
        brake_close_s=axis.brake_close_ms / 1000,
        ambient_c=axis.ambient_c,
        housing=_housing(axis),
        nut=_nut(axis) if jack.rotating else None,
        gear=_gear(axis),
        motor=Body(MOTOR_TAU_S * motor_cooling, motor_cooling),
        contactors=axis.on_mains,
        line_contactor=file.drive.line_contactor,
        position_sensor=file.encoder.kind,
        wire_range_mm=file.encoder.range_mm or 0,
        wire_offset_mm=sensing.offset_mm(axis),
        encoder_pulses=file.encoder.pulses_per_rev,
        encoder_swapped=file.encoder.invert,
        rotation_pulses=file.encoder.rotation_pulses_per_rev,
        wired_inputs=wired,
        normally_closed=normally_closed,
        temperature_sensor=file.temperature.sensor,
        cell_range_n=1000 * cell_kn * axis.cell_sign,
        power_range_w=1000 * axis.power_range_kw * (file.load.source == "power"),
        modules=sum(bool(module.carried) for module in modules_of(axis)),
        ethernet=file.plc.link == "tcp",
        gap_sensors=wear_sensors if file.wear.sensor == "gap" else 0,
        gap_range_mm=file.wear.gap_range_mm,
    )


def _drive_name(axis: Axis) -> str:
    """The simulated drive that the profile is for, known by its title; or "" if there is none."""
    profile = axis.file.drive.profile
    if profile in drives.NAMES:
        return profile
    title = load_profile(profile, axis.folder).title
    return next((name for name in drives.NAMES if load_profile(name).title == title), "")


def _drive(axis: Axis) -> drives.Drive:
    """The drive, with its keypad set as the axis file and the profile say."""
    settings, motor = axis.file.drive, axis.motor
    profile = load_profile(settings.profile, axis.folder)
    line = profile.line if isinstance(profile, ModbusProfile) else None
    drive = drives.make_drive(
        _drive_name(axis),
        unit=settings.unit or (line.unit if line else 1),
        rated_hz=motor.rated_hz,
        max_hz=settings.max_hz,
        poles=motor.poles,
        rated_current_a=motor.rated_current_a,
        rated_torque_nm=motor.rated_torque_nm,
        described=profile.model_dump(),
    )
    drive.start_delay_s = max((axis.measured.start_delay_ms or 0) / 1000 - ARMING_S, 0)
    drive.min_hz = axis.measured.min_hz or 0.0
    if line:
        drive.baud = settings.baud or line.baud
        drive.parity = (settings.parity or line.parity)[0].upper()
        drive.stop_bits = settings.stop_bits or line.stop_bits
    return drive


def _contactors(axis: Axis, machine: Machine) -> Contactors:
    motor = axis.motor
    rated = (motor.poles, motor.rated_current_a, motor.rated_torque_nm)
    return Contactors(Setup(1, motor.rated_hz, motor.rated_hz, *rated, 0, None), machine)


def _module(module: Module) -> IoModule:
    """Wired as `jackguard wiring` says. One that has no model behaves as its profile says."""
    profile = module.profile
    heat, loop, inputs, outputs = (
        profile.temperature,
        profile.current,
        profile.inputs,
        profile.outputs,
    )
    described = Map(
        (heat.function, heat.address, heat.channels, heat.step_c) if heat else None,
        (loop.function, loop.address, loop.channels, loop.step_ua) if loop else None,
        (loop.mode_address, loop.mode) if loop and loop.mode_address is not None else None,
        (inputs.address, inputs.channels) if inputs else None,
        (outputs.address, outputs.channels) if outputs else None,
    )
    return IoModule(
        module.unit,
        MAPS.get(module.name, described),
        bool(module.temperature),
        [CHANNELS.index(name) for name in module.current],
        [bit("IN", name) for name in module.inputs],
        [bit("OUT", name) for name in module.outputs],
    )


def make_rig(
    axis: Axis,
    spec: MachineSpec | None = None,
    *,
    seed: int = 0,
    position_mm: float | None = None,
) -> Rig:
    """At mid-stroke, unless a position is given."""
    machine = Machine(spec or machine_spec(axis), position_mm, seed)
    rig = Rig(machine, _contactors(axis, machine) if axis.on_mains else _drive(axis), seed)
    if axis.file.plc.link == "tcp":
        rig.plug_in(axis.file.plc.network())
    line = line_settings(axis)
    rig.drive_line.module_settings = (line.baud, line.parity[0].upper(), line.stop_bits)
    rig.drive_line.modules = [_module(module) for module in modules_of(axis) if module.carried]
    return rig
