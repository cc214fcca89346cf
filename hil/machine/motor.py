"""An induction motor, under vector control or a V/f curve, and its spring brake."""

import math

from jackguard.hil.machine.spec import MachineSpec

RAD_S_PER_RPM = math.pi / 30
IRON_SHARE = 0.05  # of the rated power; an estimate
SATURATED_FLUX = 1.2
STATOR_OVER_ROTOR = 1.2  # of their resistances; the rotor's follows from the rated slip


class Motor:
    """Kloss's curve over the slip speed, which keeps its shape at any frequency."""

    def __init__(self, spec: MachineSpec) -> None:
        self.rad_s_per_hz = spec.synchronous_rpm * RAD_S_PER_RPM / spec.rated_hz
        self.flux = 0.0  # share of the rated flux
        # How the drive feeds it. The limits are shares of the motor's rating.
        self.boost: float | None = None  # V/f: share of the rated voltage at 0 Hz. None: vector
        self.torque_limit = math.inf
        self.current_limit = math.inf
        self._spec = spec
        self._rated_slip = rated_slip = (spec.synchronous_rpm - spec.rated_rpm) * RAD_S_PER_RPM
        reserve = max(spec.breakdown_torque_nm / spec.rated_torque_nm, 1.01)
        self._breakdown_slip = rated_slip * (reserve + math.sqrt(reserve * reserve - 1))
        self._slope = 2 * spec.breakdown_torque_nm / self._breakdown_slip
        self._idle_a2 = spec.no_load_current_a**2
        rated = (rated_slip / self._breakdown_slip) ** 2
        self._rotor_a2 = (spec.rated_current_a**2 - self._idle_a2) * (1 + rated) / rated

    def magnetise(self, dt_s: float, hz: float, slip_rad_s: float = 0.0) -> None:
        spec = self._spec
        speed = abs(hz) / spec.rated_hz
        if self.boost is None:
            full = 1.0 if speed <= 1 else 1 / speed
        else:
            volts = min(1.0, self.boost + (1 - self.boost) * speed)
            slip = (slip_rad_s if hz > 0 else -slip_rad_s) / self._rated_slip
            full = min(volts * self._volts(1, 1) / self._volts(speed, slip), SATURATED_FLUX)
        self.flux += (full - self.flux) * dt_s / (dt_s + spec.magnetising_s)

    def _volts(self, speed: float, slip: float) -> float:
        """For the rated flux, in rated units. The stator's resistance takes the same voltage at
        any frequency, so a V/f curve leaves little for the flux at a low one."""
        spec = self._spec
        resistance = STATOR_OVER_ROTOR * (1 - spec.rated_rpm / spec.synchronous_rpm)
        idle = spec.no_load_current_a / spec.rated_current_a
        return math.hypot(speed + resistance * slip * math.sqrt(1 - idle * idle), resistance * idle)

    def most_torque_nm(self) -> float:
        """What the drive's limits leave, at the present flux."""
        spec = self._spec
        most_nm = self.torque_limit * spec.rated_torque_nm
        most_a = self.current_limit * spec.rated_current_a
        rotor = max(0.0, (most_a / self.flux) ** 2 - self._idle_a2) / self._rotor_a2
        if rotor >= 0.5:  # at the breakdown slip
            return most_nm
        kloss = 2 * math.sqrt(rotor * (1 - rotor))
        return min(most_nm, kloss * spec.breakdown_torque_nm * self.flux * self.flux)

    def slip_rad_s(self, torque_nm: float) -> float:
        """At which it gives this torque, short of breakdown."""
        share = torque_nm / (self._spec.breakdown_torque_nm * self.flux * self.flux)
        return self._breakdown_slip * share / (1 + math.sqrt(max(0.0, 1 - share * share)))

    def stiffness(self, slip_rad_s: float) -> float:
        """Torque over slip speed. The shaft's equation takes it implicitly, to stay stable."""
        share = slip_rad_s / self._breakdown_slip
        stiffness = self._slope / (1 + share * share)
        if not -1 < share < 1:
            stiffness = max(stiffness, self._spec.starting_torque_nm / abs(slip_rad_s))
        return stiffness * self.flux * self.flux

    def stator_loss_w(self, current_a: float) -> float:
        """In copper and iron. With the power in the air gap, it is what the mains supply."""
        spec = self._spec
        copper_w = STATOR_OVER_ROTOR * spec.rated_torque_nm * self._rated_slip
        iron_w = IRON_SHARE * spec.rated_torque_nm * spec.rated_rpm * RAD_S_PER_RPM
        return copper_w * (current_a / spec.rated_current_a) ** 2 + iron_w * self.flux**2

    def current_a(self, slip_rad_s: float) -> float:
        share = (slip_rad_s / self._breakdown_slip) ** 2
        return self.flux * math.sqrt(self._idle_a2 + self._rotor_a2 * share / (1 + share))


class Brake:
    """Springs close it, a coil opens it, and each takes its time."""

    def __init__(self, spec: MachineSpec) -> None:
        self.grip = 1.0  # share of its torque that the lining still gives
        self.slowness = 1.0  # factor on both delays
        self.seized = False  # it no longer opens
        self.closed = True
        self._spec = spec
        self._changing_s = 0.0

    def torque_nm(self, dt_s: float, energised: bool) -> float:
        """Advance, and return the mean torque over the step."""
        spec = self._spec
        torque_nm = spec.brake_torque_nm * self.grip
        if self.closed != (energised and not self.seized):
            self._changing_s = 0.0
            return torque_nm if self.closed else 0.0
        delay_s = (spec.brake_open_s if self.closed else spec.brake_close_s) * self.slowness
        self._changing_s += dt_s
        if self._changing_s < delay_s:
            return torque_nm if self.closed else 0.0
        changed = min(1.0, (self._changing_s - delay_s) / dt_s)
        self._changing_s = 0.0
        self.closed = not self.closed
        return torque_nm * (changed if self.closed else 1 - changed)
