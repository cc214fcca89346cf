"""One shaft from the motor to the load, and all that hangs on it."""

import math
import random
from dataclasses import replace

from jackguard.hil.machine import analogue, friction, supply, train
from jackguard.hil.machine.contacts import Contacts, Panel
from jackguard.hil.machine.drawwire import DrawWire
from jackguard.hil.machine.encoder import Encoder
from jackguard.hil.machine.heat import Heat
from jackguard.hil.machine.judge import Judge
from jackguard.hil.machine.load import Load
from jackguard.hil.machine.motor import RAD_S_PER_RPM, Brake, Motor
from jackguard.hil.machine.proximity import Proximity
from jackguard.hil.machine.spec import MachineSpec
from jackguard.hil.machine.switches import Switches
from jackguard.hil.machine.trace import INTERVAL_S, Trace
from jackguard.shared import signals

LONGEST_STEP_S = 0.010  # while anything moves or is powered
SLOW_STEP_S = 0.095  # heat and wear are brought up to date about ten times a second
WEAR_SHARES = (1.0, 0.93, 0.88, 0.96)  # no two nuts wear alike
MISALIGNED_FRICTION = 0.8  # more screw friction at full extension
DRY_FRICTION = 1.4
DRY_WEAR = 10
LOAD_CELL_LAG_S = 0.03
TRANSDUCER_LAG_S = 0.05
VIBRATION_HZ = 23.7
VIBRATION_SHARE = 0.05  # of the load, on its cell


class Machine:
    def __init__(self, spec: MachineSpec, position_mm: float | None = None, seed: int = 0) -> None:
        rng = random.Random(seed)
        self.spec = spec
        self.t_s = 0.0
        self.position_mm = spec.stroke_mm / 2 if position_mm is None else position_mm
        self.speed_rad_s = 0.0  # of the motor shaft, up positive
        self.torque_nm = 0.0  # in the motor's air gap
        self.current_a = 0.0
        self.held_hz: float | None = None  # the frequency, while a limit of the drive lowers it
        self.force_n = spec.load_n  # on one screw; positive toward position 0
        self.nut_wear_mm = [0.0] * min(spec.jacks, len(WEAR_SHARES))
        self.motor = Motor(spec)
        self.brake = Brake(spec)
        self.heat = Heat(spec)
        self.panel = Panel()
        self.supply = supply.Supply()
        self.contacts = Contacts(spec, rng)
        self.encoder = (Proximity if spec.position_sensor == "pulse" else Encoder)(spec, rng)
        self.draw_wire = DrawWire(spec, rng)
        self.converter = analogue.Converter(spec, rng)
        self.judge = Judge(self.position_mm, self.heat)
        self.trace: Trace | None = None
        self.run_s = 0.0  # in motion, since it was new

        self.vibration = 0.0  # 1 shakes the encoder by a count each way
        self.jammed = False
        self.dry = False
        self.misaligned = False
        self.coupling_broken = False
        self.loose: train.LooseJack | None = None

        self._load = Load(spec.load_n, spec.drag_n, shape=spec.load_curve, seat=spec.seat)
        self._mm_per_rad = spec.travel_per_motor_rev_mm / math.tau
        self._shaft_mm = self.position_mm  # where the load would be without play
        self._powered = False
        self._still = False  # the last step moved nothing, with no power and the brake closed
        self._on_stop = False
        self._switches = Switches(spec, self.contacts)
        self._cell_n = self._load.standing_n(self.position_mm)
        self._power_w = 0.0
        self._slow_s = self._screw_j = self._worm_j = self._gear_j = 0.0
        self._current_a2s = self._work_n_mm = 0.0
        self.refresh()

    @property
    def motor_rpm(self) -> float:
        return self.speed_rad_s / RAD_S_PER_RPM

    @property
    def speed_mm_s(self) -> float:
        return self.speed_rad_s * self._mm_per_rad

    @property
    def moving(self) -> bool:
        return bool(self.speed_rad_s or (self.loose and self.loose.speed_rad_s))

    @property
    def still(self) -> bool:
        """Nothing but heat changes until something is powered or altered."""
        return self._still

    @property
    def housing_c(self) -> float:
        return self.heat.housing_c

    @property
    def nut_c(self) -> float:
        return self.heat.nut_c

    @property
    def gear_c(self) -> float:
        return self.heat.gear_c

    @property
    def motor_c(self) -> float:
        return self.heat.motor_c

    @property
    def wear_mm(self) -> float:
        return max(self.nut_wear_mm)

    @property
    def backlash_mm(self) -> float:
        """What a dial gauge shows on the worst nut."""
        return self.spec.nut_play_mm + self.wear_mm

    @property
    def pressing_n(self) -> float:
        """In one screw, toward the seat. What its guides hold back stays wound up in it."""
        way = self._load.seat.direction if self._load.seat else 0
        return way * self._standing_n + self._drag_n

    @property
    def beyond_final_limit(self) -> bool:
        return self.spec.final_limits and not 0 <= self.position_mm <= self.spec.stroke_mm

    @property
    def load_n(self) -> float:
        return self._load.weight_n

    @load_n.setter
    def load_n(self, per_jack_n: float) -> None:
        self.load = replace(self._load, weight_n=per_jack_n)

    @property
    def load(self) -> Load:
        return self._load

    @load.setter
    def load(self, load: Load) -> None:
        self._load = load
        self.refresh()

    def carry(self, per_jack_n: float) -> None:
        """Put on a load of the machine's own kind: a weight, a push upward, or a drag."""
        spec = self.spec
        weight_n = math.copysign(per_jack_n, spec.load_n)
        load = Load(0, per_jack_n) if spec.drag_n else Load(weight_n)
        self.load = replace(load, shape=spec.load_curve, seat=self._load.seat)

    def set_wear(self, wear_mm: float, jack: int | None = None) -> None:
        """Set one nut's wear, counting jacks from 0, or that of all."""
        for index in range(len(self.nut_wear_mm)) if jack is None else (jack,):
            self.nut_wear_mm[index] = wear_mm
        self.refresh()

    def set_temperature(self, celsius: float) -> None:
        heat = self.heat
        heat.housing_c = heat.nut_c = heat.sensor_c = celsius
        self.refresh()

    def place(self, position_mm: float) -> None:
        """Move the load without the encoder seeing it."""
        self.position_mm = self._shaft_mm = position_mm
        self.judge.see_position(position_mm)
        self.refresh()

    def refresh(self) -> None:
        """Work out again what follows from the load, the wear and the mechanical faults."""
        spec = self.spec
        if not self.coupling_broken:
            self.loose = None
        elif self.loose is None:
            self.loose = train.LooseJack(spec, self.position_mm)
        self._friction()
        self._switches.monitor(self.heat.motor_c, self.nut_wear_mm)
        self._switches.follow(self.position_mm, self.position_mm, 0.0, self.t_s)
        self._still = False

    def step(self, dt_s: float, hz: float | None, brake_energised: bool) -> None:
        """Let time pass. `hz` is the supply's frequency, up positive; None lets the motor coast."""
        while dt_s > 1e-9:
            if self._still and hz is None and not brake_energised:
                part_s = min(dt_s, INTERVAL_S) if self.trace else dt_s
                self.t_s += part_s
            else:
                part_s = dt_s if dt_s < 1.001 * LONGEST_STEP_S else LONGEST_STEP_S
                self._turn(part_s, hz, brake_energised)
            dt_s -= part_s
            self._slow_s += part_s
            if self._slow_s >= SLOW_STEP_S:
                self._slow_step()
            if self.trace and self.t_s >= self.trace.due_s:
                self.trace.row(
                    self.t_s, self.position_mm, self.motor_rpm, self.housing_c, self.wear_mm
                )

    def inputs(self, others: int = 0) -> int:
        """The closed contacts. `others` holds active signals from outside the machine."""
        panel = self.panel
        active = self._switches.limits | self._switches.monitors | panel.pressed | others
        if panel.service_key:
            active |= signals.IN_SERVICE
        if panel.emergency_stop:
            active |= signals.IN_ESTOP
        spec = self.spec
        if spec.rotation_pulses:
            last_mm = self.loose.position_mm if self.loose else self._shaft_mm
            turns = last_mm / (spec.travel_per_motor_rev_mm * spec.motor_revs_per_input_rev)
            if turns * spec.rotation_pulses % 1 < 0.5:
                active |= signals.IN_ROTATION
        return self.contacts.closed(active, self.t_s) & ~self.supply.dead(self.t_s)

    def shake(self) -> float:
        return self.vibration and self.vibration * math.sin(math.tau * VIBRATION_HZ * self.t_s)

    def play_counts(self) -> float:
        """What the encoder sees beyond the train's own motion."""
        spec = self.spec
        degrees = spec.twist_degrees * self.torque_nm / spec.rated_torque_nm
        if spec.rocking_degrees:
            degrees += spec.rocking_degrees * math.sin(math.tau * VIBRATION_HZ * self.t_s)
        sign = -1 if spec.encoder_swapped else 1
        return self.shake() + degrees * sign * self.encoder.gain * spec.encoder_pulses / 90

    def analogue(self, channel: int) -> int:
        spec = self.spec
        steps = None
        if channel == signals.ADC_TEMPERATURE:
            if spec.temperature_sensor != "none":
                steps = analogue.temperature_steps(spec.temperature_sensor, self.heat.sensor_c)
        elif self.supply.dead(self.t_s) & supply.LOOPS:
            steps = 0.0
        elif channel == signals.ADC_LOAD:
            if spec.cell_range_n:
                cell_n = self._cell_n * (1 + VIBRATION_SHARE * self.shake())
                steps = analogue.loop_steps(cell_n / spec.cell_range_n)
            elif spec.power_range_w:
                steps = analogue.loop_steps(self._power_w / spec.power_range_w)
        elif channel == signals.ADC_POSITION:
            if spec.position_sensor == "analogue":
                steps = self.draw_wire.steps(self.position_mm)
        elif channel - signals.ADC_GAP_1 < spec.gap_sensors:
            gap_mm = spec.pitch_mm / 2 - self.nut_wear_mm[channel - signals.ADC_GAP_1]
            steps = analogue.loop_steps(gap_mm / spec.gap_range_mm)
        return self.converter.read(channel, steps, self.t_s)

    def _friction(self) -> None:
        spec = self.spec
        self._standing_n = self.force_n = load_n = self._load.standing_n(self.position_mm)
        self._drag_n = drag_n = self._load.dragging_n(self.position_mm)
        jacks = spec.jacks - self.coupling_broken
        factor = DRY_FRICTION if self.dry else 1.0
        if self.misaligned:
            factor += MISALIGNED_FRICTION * (self.position_mm / spec.stroke_mm) ** 2
        self._weight_nm = jacks * train.weight_nm(spec, load_n)
        self._drag_nm = jacks * train.weight_nm(spec, drag_n)
        self._greased_c = self.heat.housing_c
        efficiency, idle_nm = friction.running(spec, self._greased_c, self.run_s)

        def both_ways(worm: float) -> tuple[train.Losses, train.Losses]:
            return (
                train.losses(spec, load_n + drag_n, jacks, 1, factor, (worm, idle_nm)),
                train.losses(spec, load_n - drag_n, jacks, -1, factor, (worm, idle_nm)),
            )

        self._up, self._down = both_ways(efficiency)
        self._resting = both_ways(efficiency * (1 - spec.rest_loss)) if spec.rest_loss else None
        locks = self._down.screw_nm >= train.weight_nm(spec, abs(load_n))
        self._play_mm = spec.worm_play_mm if locks else 0.0

    def _turn(self, dt_s: float, hz: float | None, brake_energised: bool) -> None:
        spec = self.spec
        motor = self.motor
        before = self.speed_rad_s
        start_s = self.t_s
        self.t_s += dt_s
        if hz is None:
            field = stiffness = most_nm = motor.flux = 0.0
        else:
            field = hz * motor.rad_s_per_hz
            motor.magnetise(dt_s, hz, field - before)
            most_nm = motor.most_torque_nm() if motor.flux else 0.0
            stiffness = motor.stiffness(field - before)
        holding_nm = self.brake.torque_nm(dt_s, brake_energised)
        if self.jammed:
            holding_nm += 5 * spec.breakdown_torque_nm

        speed, angle, losses = self._solve(dt_s, stiffness * field, stiffness, holding_nm)
        wanted_nm = stiffness * (field - speed)
        held_nm = math.copysign(most_nm, wanted_nm) if abs(wanted_nm) > most_nm else None
        if held_nm is not None:
            speed, angle, losses = self._solve(dt_s, held_nm, 0.0, holding_nm)
        self.speed_rad_s = speed
        if angle:
            self._travel(angle, dt_s, losses)
        if self.loose:
            self._follow_loose(self.loose, dt_s)

        self.held_hz = None
        if hz is None:
            self.torque_nm = self.current_a = 0.0
            self._still = self.brake.closed and not (brake_energised or angle or self.moving)
        else:
            slip = field - self.speed_rad_s
            if held_nm is not None:
                slip = motor.slip_rad_s(held_nm)
                self.held_hz = (self.speed_rad_s + slip) / motor.rad_s_per_hz
            self.torque_nm = motor.stiffness(slip) * slip
            self.current_a = current_a = motor.current_a(slip)
            self._current_a2s += current_a * current_a * dt_s
            self.judge.stalls += not holding_nm and 5 * speed * field < field * field
            self._still = False
            runs = self.judge.runs
            if self._powered:
                runs[-1] = (runs[-1][0], self.t_s)
            else:
                runs.append((start_s, self.t_s))
        self._powered = hz is not None
        if spec.cell_range_n or spec.power_range_w:
            self._sense(dt_s, field)

    def _sense(self, dt_s: float, field_rad_s: float = 0.0) -> None:
        """The load cell and the power transducer each follow with their lag."""
        self._cell_n += (self.force_n - self._cell_n) * dt_s / (dt_s + LOAD_CELL_LAG_S)
        power_w = self.torque_nm * field_rad_s + self.motor.stator_loss_w(self.current_a)
        self._power_w += (power_w - self._power_w) * dt_s / (dt_s + TRANSDUCER_LAG_S)

    def _solve(
        self, dt_s: float, stalled_nm: float, stiffness: float, holding_nm: float
    ) -> tuple[float, float, train.Losses]:
        """The next speed, and the angle up to it, by backward Euler. Friction opposes the motion,
        or from rest the torque that would start it."""
        before = self.speed_rad_s
        driving_nm = stalled_nm - self._weight_nm
        up = before > 0 if before else driving_nm > 0
        losses = self._up if up else self._down
        if self._resting:
            slow = friction.slowness(self.motor_rpm / self.spec.motor_revs_per_input_rev)
            losses = losses.toward(self._resting[not up], slow)
        holding_nm += self._drag_nm
        if not before and abs(driving_nm) <= holding_nm + losses.total_nm * self.spec.breakaway:
            return 0.0, 0.0, losses
        friction_nm = holding_nm + losses.total_nm
        inertia = self.spec.inertia_kgm2 / dt_s
        driving_nm += -friction_nm if up else friction_nm
        speed = (inertia * before + driving_nm) / (inertia + stiffness)
        if (speed > 0) == up:
            return speed, 0.5 * (before + speed) * dt_s, losses
        return 0.0, 0.5 * before * dt_s * before / (before - speed), losses

    def _travel(self, angle_rad: float, dt_s: float, losses: train.Losses) -> None:
        spec = self.spec
        if self.loose and spec.jacks == 1:
            self._count(angle_rad)
            return
        shaft_mm = self._shaft_mm + angle_rad * self._mm_per_rad
        lowest_mm = -spec.safety_mm - self._play_mm
        highest_mm = spec.stroke_mm + spec.safety_mm
        if lowest_mm < shaft_mm < highest_mm:
            self._on_stop = False
        else:
            if not self._on_stop:
                self.judge.see_touch(angle_rad * self._mm_per_rad / dt_s)
            self._on_stop = True
            shaft_mm = min(max(shaft_mm, lowest_mm), highest_mm)
            angle_rad = (shaft_mm - self._shaft_mm) / self._mm_per_rad
            self.speed_rad_s = 0.0
        self._shaft_mm = shaft_mm
        self._count(angle_rad)

        before_mm = self.position_mm
        if shaft_mm > before_mm:
            self.position_mm = shaft_mm
        elif shaft_mm + self._play_mm < before_mm:
            self.position_mm = shaft_mm + self._play_mm
        self.judge.see_position(self.position_mm)
        self._switches.follow(before_mm, self.position_mm, dt_s, self.t_s)

        turned = abs(angle_rad)
        self._screw_j += losses.screw_nm * turned
        self._worm_j += losses.worm_nm * turned
        self._gear_j += losses.gear_nm * turned
        if self._load.varies or self.misaligned:
            self._friction()
        self.force_n = self._standing_n + math.copysign(self._drag_n, angle_rad)
        self.judge.peak_force_n = max(self.judge.peak_force_n, abs(self.force_n))
        self._work_n_mm += abs(self.force_n) * turned * self._mm_per_rad

    def _count(self, angle_rad: float) -> None:
        if not self.supply.dead(self.t_s) & supply.ENCODER:
            self.encoder.turn(angle_rad, self.t_s)

    def _follow_loose(self, loose: train.LooseJack, dt_s: float) -> None:
        before_mm = loose.position_mm
        loose.step(dt_s, self._standing_n)
        self.judge.see_position(loose.position_mm)
        if before_mm > loose.position_mm == -self.spec.safety_mm:
            self.judge.see_touch((before_mm - loose.position_mm) / dt_s)
        if self.spec.jacks == 1:
            self.position_mm = self._shaft_mm = loose.position_mm
            self._switches.follow(before_mm, self.position_mm, dt_s, self.t_s)

    def _slow_step(self) -> None:
        spec = self.spec
        dt_s = self._slow_s
        self.heat.step(
            dt_s, self._screw_j, self._worm_j, self._gear_j, self._current_a2s, self.motor_rpm
        )
        if self._work_n_mm and not spec.ball_screw:
            worn_mm = train.wear_mm(spec, self._work_n_mm) * (DRY_WEAR if self.dry else 1)
            for jack in range(len(self.nut_wear_mm)):
                self.nut_wear_mm[jack] += worn_mm * WEAR_SHARES[jack]
        if self._worm_j or self._current_a2s:
            self.judge.see_heat(self.heat)
        if self.speed_rad_s:
            self.run_s += dt_s
        else:
            self.force_n = self._standing_n
        if spec.cold_loss and abs(self.heat.housing_c - self._greased_c) > 1:
            self._friction()
        if self._still:
            self._sense(dt_s)
        self._switches.monitor(self.heat.motor_c, self.nut_wear_mm)
        self._slow_s = self._screw_j = self._worm_j = self._gear_j = 0.0
        self._current_a2s = self._work_n_mm = 0.0
