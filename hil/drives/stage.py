"""The power stage that all the simulated drives share: ramp, enable input, trips and faults.

The overload curve (150 % for a minute) is the usual heavy-duty rating. The stall time, the boot
time and the reply delays are estimates. At its current or torque limit, it lowers its frequency.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

STALL_CURRENT = 2.0  # of the rated current
STALL_S = 2.0
ENDLESS_LOAD = 1.05**2  # current squared, in rated units
OVERLOAD_S = (1.5**2 - ENDLESS_LOAD) * 60
MAINS_V = 400


@dataclass(frozen=True)
class Setup:
    """What the user enters on the keypad."""

    unit: int
    rated_hz: float
    max_hz: float
    poles: int
    rated_current_a: float
    rated_torque_nm: float
    ramp_s: float  # from standstill to max_hz
    comm_timeout_s: float | None


class Drive:
    """A model sets `_run`, `_reverse` and `_setpoint_hz`, and reports the `_shown` values."""

    # The model's own fault codes.
    OVERCURRENT: ClassVar[int]
    OVERLOAD: ClassVar[int]
    EXTERNAL: ClassVar[int]
    COMM_LOSS: ClassVar[int]

    baud = 38400
    parity = "E"
    stop_bits = 1
    reply_delay_us = 2000
    silence_us = 1750  # it does not hear a request that starts sooner after its reply
    queues_requests = True  # or else it does not hear one while a reply is still due
    boot_s = 1.5
    # A real drive also misses its master at rest. Benches that jump the clock cannot have that.
    times_out_at_rest = False

    # More keypad settings. The limits are shares of the motor's rating.
    boost: float | None = None  # under V/f, the share of the rated voltage at 0 Hz. None: vector
    current_limit = 1.5
    torque_limit = math.inf
    start_delay_s = 0.0  # from the run command to the first output
    min_hz = 0.0  # a lower setpoint gives this frequency

    # Its state; a power cycle clears it.
    frequency_hz: float  # at the output; negative in reverse
    energised: bool
    fault: int
    _run: bool
    _overload_s: float
    _told_s: float

    # Faults to inject.
    ignores_commands = False  # acknowledges each write and carries on as it was
    runs_away = False  # to max_hz, whenever it is energised
    ignores_enable = False
    frozen_feedback = False  # frequency, current and torque keep their readings
    torque_reads_zero = False
    refuses_reads = False  # with exception 2
    setpoint_scale = 1.0  # a keypad setting has changed what the setpoint means

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.unit = setup.unit
        self.ramp_s = setup.ramp_s
        self.comm_timeout_s = setup.comm_timeout_s
        self.last_fault = 0
        self._now_s = 0.0
        self._awake_at_s = 0.0
        self._tripped_at_s = 0.0
        self._enabled = False
        self._boot()

    @property
    def healthy(self) -> bool:
        """Whether the fault relay is pulled in."""
        return not self.fault and self._now_s >= self._awake_at_s

    @property
    def picked_up(self) -> bool:
        """Whether a contactor is closed."""
        return False

    def receive(self, frame: bytes) -> bytes:
        """The reply to one whole frame; empty when the drive stays silent."""
        return b""

    def step(
        self,
        dt_s: float,
        enable: bool,
        torque_nm: float,
        current_a: float,
        forward: bool = False,
        reverse: bool = False,
        reference: float = 0.0,
    ) -> None:
        """Advance by `dt_s`, given the terminals and what the motor draws."""
        self._now_s += dt_s
        enabled = bool(enable or self.ignores_enable)
        if enabled != self._enabled:
            self._enabled = enabled
            if not enabled:
                self._coast()
            self._enable_changed()
        if self.energised:
            self._protect(dt_s, current_a)
        else:
            if self._overload_s > 0:
                self._overload_s -= ENDLESS_LOAD * dt_s
            if self.times_out_at_rest:
                self._watch_master(dt_s)
            torque_nm = current_a = 0.0
        told = self._run and enabled and not self.fault
        self._told_s = self._told_s + dt_s if told else 0.0
        if self.energised or self._told_s > self.start_delay_s:
            self._ramp(dt_s)
        if not self.frozen_feedback:
            self._shown_hz = self.frequency_hz
            self._shown_a = current_a
            self._shown_nm = 0.0 if self.torque_reads_zero else torque_nm

    def hold_back(self, hz: float) -> None:
        """A limit allows no more than this frequency. The ramp goes on from there."""
        self.frequency_hz = hz or self.frequency_hz
        if not self.frozen_feedback:
            self._shown_hz = self.frequency_hz

    def trip(self, code: int | None = None) -> None:
        """Let the motor coast and latch a fault, by default the external one. The first stays."""
        if not self.fault:
            self.fault = self.last_fault = code or self.EXTERNAL
            self._tripped_at_s = self._now_s
        self._run = False
        self._coast()

    def power_cycle(self) -> None:
        """Forget every command and fault, and stay silent for `boot_s`."""
        self._boot()
        self._awake_at_s = self._now_s + self.boot_s

    def _boot(self) -> None:
        self.frequency_hz = 0.0
        self.energised = False
        self.fault = 0
        self._run = False
        self._reverse = False
        self._setpoint_hz = 0.0
        self._shown_hz = self._shown_a = self._shown_nm = 0.0
        self._stalled_s = self._overload_s = self._told_s = 0.0
        self._silent_s: float | None = None  # None until a master has spoken

    def _enable_changed(self) -> None:
        """Unless a model does something here, a standing run command resumes with the enable."""

    def _coast(self) -> None:
        self.energised = False
        self.frequency_hz = 0.0
        self._stalled_s = 0.0

    def _ramp(self, dt_s: float) -> None:
        max_hz = self.setup.max_hz
        target_hz = max(self._setpoint_hz * self.setpoint_scale, self.min_hz) if self._run else 0.0
        if self.runs_away or target_hz > max_hz:
            target_hz = max_hz
        if self._reverse:
            target_hz = -target_hz
        gap_hz = target_hz - self.frequency_hz
        if abs(gap_hz) * self.ramp_s <= max_hz * dt_s:
            self.frequency_hz = target_hz
        else:
            self.frequency_hz += (max_hz if gap_hz > 0 else -max_hz) * dt_s / self.ramp_s
        self.energised = self._run or self.frequency_hz != 0

    def _protect(self, dt_s: float, current_a: float) -> None:
        load = current_a / self.setup.rated_current_a
        self._stalled_s = self._stalled_s + dt_s if load > STALL_CURRENT else 0.0
        overload_s = self._overload_s + (load * load - ENDLESS_LOAD) * dt_s
        self._overload_s = overload_s if overload_s > 0 else 0.0
        if self._stalled_s >= STALL_S:
            self.trip(self.OVERCURRENT)
        elif overload_s >= OVERLOAD_S:
            self.trip(self.OVERLOAD)
        else:
            self._watch_master(dt_s)

    def _watch_master(self, dt_s: float) -> None:
        if self._silent_s is not None and self.comm_timeout_s:
            self._silent_s += dt_s
            if self._silent_s > self.comm_timeout_s:
                self.trip(self.COMM_LOSS)

    # Readings that several models report.

    def _at_speed(self) -> bool:
        return self._run and self.energised and abs(abs(self._shown_hz) - self._setpoint_hz) < 0.5

    def _rpm(self) -> float:
        return self._shown_hz * 120 / self.setup.poles

    def _volts(self) -> float:
        return MAINS_V * min(1.0, abs(self._shown_hz) / self.setup.rated_hz)

    def _torque_percent(self) -> float:
        """Positive when it acts forward."""
        return self._shown_nm * 100 / self.setup.rated_torque_nm

    def _current_percent(self) -> float:
        return self._shown_a * 100 / self.setup.rated_current_a
