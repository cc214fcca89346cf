"""All that a board is wired to: the machine, its drive and their lines. It has no controller."""

import random
from collections import deque

from jackguard.hil.drives import Drive
from jackguard.hil.drives.line import DriveLine
from jackguard.hil.drives.modules import Field
from jackguard.hil.faults import FAULTS
from jackguard.hil.machine import Machine, analogue, supply
from jackguard.hil.machine.contacts import Dropouts
from jackguard.hil.network.lan import Lan
from jackguard.hil.network.w5500 import W5500
from jackguard.shared import signals
from jackguard.shared.wiring import Network

STEP_US = 10_000
_FULL_REFERENCE = 65535
_POWER = signals.OUT_ENABLE | signals.OUT_BRAKE


class Rig:
    def __init__(self, machine: Machine, drive: Drive, seed: int = 0) -> None:
        spec = machine.spec
        self.machine = machine
        self.drive = drive
        self.drive_line = DriveLine(drive, seed)
        self.lan = Lan()
        self.ethernet: W5500 | None = None
        self.network: Network | None = None  # the board's settings for it
        self.now_us = 0
        self.powered = True
        self.wire_closed = False  # a group's stop wire
        self.enabled = False  # the enable relay's contacts
        self.board_outputs = 0  # as the board sets them, ahead of any fault

        # Faults. The first three are masks of signals.OUT_* bits.
        self.welded = 0
        self.open = 0
        self.intermittent = 0
        self.forced_reference: float | None = None
        self.phases_swapped = False
        self.drive_unpowered = False
        self.relay_delay_s = 0.0  # of each output, on and off

        # A bench must sample the rotation sensor in both halves of its pulse.
        pulses_per_s = spec.synchronous_rpm / 60 / spec.motor_revs_per_input_rev
        pulses_per_s *= spec.rotation_pulses * drive.setup.max_hz / spec.rated_hz
        self.longest_step_us = min(STEP_US, int(400_000 / (pulses_per_s or 1)))
        self._reference = 0.0
        self._relays = 0  # the outputs as the relays' contacts stand
        self._switching: deque[tuple[float, int]] = deque()  # when they will change, and to what
        self._dropouts = Dropouts(random.Random(seed + 1))

    @property
    def still(self) -> bool:
        """Nothing moves, and nothing is about to."""
        powered = (self.board_outputs | self._relays) & _POWER or self.drive.energised
        return self.machine.still and not powered

    @property
    def module_outputs(self) -> int:
        return sum(module.lit for module in self.drive_line.modules)

    def power(self, on: bool) -> None:
        """Switch the cabinet's mains: the drive's, and the brake coil's."""
        if on != self.powered:
            self.powered = on
            self.drive.power_cycle()

    def plug_in(self, network: Network) -> W5500:
        """Give the board Ethernet, with these settings."""
        self.network = network
        self.ethernet = self.ethernet or self.lan.plug(W5500())
        return self.ethernet

    def inject(self, name: str) -> None:
        FAULTS[name].set(self, True)

    def mend(self, name: str) -> None:
        FAULTS[name].set(self, False)

    def outputs(self, bits: int) -> None:
        self.board_outputs = bits
        if self.relay_delay_s or self._switching:
            self._switching.append((self.machine.t_s + self.relay_delay_s, bits))
        else:
            self._relays = bits

    def speed_output(self, level: int) -> None:
        self._reference = level / _FULL_REFERENCE

    def inputs(self) -> int:
        healthy = self.drive.healthy and self.powered and not self.drive_unpowered
        active = signals.IN_CONTACTOR if self.drive.picked_up else 0
        active |= signals.IN_GROUP * self.wire_closed
        return self.machine.inputs(active if healthy else active | signals.IN_DRIVE_FAULT)

    def encoder(self) -> int:
        if self.machine.spec.position_sensor in ("analogue", "none"):
            return 0
        return self.machine.encoder.count(self.machine.play_counts()) & 0xFFFFFF

    def pulses(self) -> int:
        return self.machine.encoder.edges() & 0xFFFFFF

    def analogue(self, channel: int) -> int:
        return self.machine.analogue(channel)

    def advance(self, us: int) -> None:
        drive_powered = self.powered and not self.drive_unpowered
        line = self.drive_line
        while us > 0:
            part_us = us if us <= STEP_US or (self.still and not self.welded) else STEP_US
            us -= part_us
            self._step(part_us / 1e6, drive_powered)
            line.now_us = self.now_us = self.now_us + part_us
            line.pass_frames(drive_powered, self._field() if line.modules else None)
        if self.ethernet:
            self.ethernet.advance(self.now_us)

    def _field(self) -> Field | None:
        """None while the modules have no supply."""
        machine = self.machine
        if not self.powered or machine.supply.dead(machine.t_s) & supply.LOOPS:
            for module in self.drive_line.modules:
                module.lit = 0
            return None
        return Field(
            lambda: analogue.celsius(
                machine.spec.temperature_sensor, self.analogue(signals.ADC_TEMPERATURE)
            ),
            lambda channel: 1000 * self.analogue(channel) / analogue.STEPS_PER_MA,
            self.inputs,
        )

    def _step(self, dt_s: float, drive_powered: bool) -> None:
        machine = self.machine
        drive = self.drive
        while self._switching and self._switching[0][0] < machine.t_s + dt_s / 2:
            self._relays = self._switching.popleft()[1]
        held = 0 if machine.supply.dead(machine.t_s) & supply.RELAYS else self._relays
        bits = (held | self.welded) & ~self.open
        if self.intermittent and self._dropouts.open_at(machine.t_s):
            bits &= ~self.intermittent
        cut = not self.powered or machine.beyond_final_limit or machine.panel.emergency_stop
        if cut:
            bits = 0
        self.enabled = bits & signals.OUT_ENABLE != 0
        hz = None
        if drive_powered:
            sign = 1 if self.phases_swapped == machine.spec.phases_swapped else -1
            drive.step(
                dt_s,
                bits & signals.OUT_ENABLE != 0,
                sign * machine.torque_nm,
                machine.current_a,
                bits & signals.OUT_FORWARD != 0,
                bits & signals.OUT_REVERSE != 0,
                self._reference if self.forced_reference is None else self.forced_reference,
            )
            if drive.energised and not cut:
                hz = sign * drive.frequency_hz
                motor = machine.motor
                motor.boost = drive.boost
                motor.current_limit, motor.torque_limit = drive.current_limit, drive.torque_limit
        machine.step(dt_s, hz, bits & signals.OUT_BRAKE != 0)
        if machine.held_hz is not None and hz is not None:
            drive.hold_back(sign * machine.held_hz)
