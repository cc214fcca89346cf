"""What the machine really does in a move. Only this knows the kind of sensor and of drive.

Motion is three leaky sums of travel: the lag behind the slowest sound machine, the lead on the
fastest, and the way back. Force is a pair of limits, between which the load on one jack lies.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards import progress
from jackguard.firmware.sensors.load import STALLED_PERMILLE
from jackguard.shared import fixed, params, sensors, travel

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.guards.progress import Progress
    from jackguard.firmware.hal import DriveStatus
    from jackguard.firmware.sensors.load import Load
    from jackguard.firmware.sensors.position import PositionSource
    from jackguard.firmware.sensors.slip import Slip

SPEED_WINDOW_MS = 100
_STANDING_MS = 120  # so long a standstill is more lag than a sound machine has
_SURGE_MS = 40  # and so long at creep speed is more lead
_MISFIT_PERMILLE = 60  # near the no-load current, a little more or less reads as so much torque
_LONGEST_TICK_MS = 200
_MOST_NM = 500_000_000
_RAMPS = (progress.ACCELERATE, progress.DECELERATE)


class Observer:
    def __init__(
        self,
        p: array[int],
        run: Progress,
        position: PositionSource,
        drive: DriveStatus,
        load: Load,
        slip: type[Slip] | None,
    ) -> None:
        self._p = p
        self._run = run
        self._position = position
        self._drive = drive
        self._load = load
        kind = p[params.POSITION_KIND]
        # An estimated or filtered position shows no slip.
        counts = kind <= params.POSITION_PULSE
        self._slip = slip(p, position.count_um * counts) if slip else None
        self.fine = kind == params.POSITION_INCREMENTAL  # it shows a standstill at once
        creep_um_s = p[params.CREEP_UM_S]
        # Under V/f, a sound motor may only just turn at creep speed.
        self._slip_um_s = p[params.SLIP_UM_S]
        if not p[params.CONTACTORS]:
            self._slip_um_s = (
                3 * creep_um_s >> 2 if self.fine else self._slip_um_s + creep_um_s // 8
            )
        self._blur_um = 3 * position.noise_um >> 1
        self._late_um = travel.covered_um(self._least_um_s(creep_um_s), p[params.BREAKAWAY_MS])
        self._start_ms = travel.needed_ms(p[params.START_UM], p[params.TOP_UM_S])
        self.lead_room_um = (
            self._blur_um + travel.covered_um(creep_um_s, _SURGE_MS) + (p[params.START_UM] >> 2)
        )
        # A load guard gets no figure before the shaft has surely left its brake.
        waits_ms = 0 if self.fine or p[params.CONTACTORS] else p[params.BREAKAWAY_MS]
        self.unweighed_um = 2 * position.noise_um + travel.covered_um(creep_um_s, waits_ms)
        self.owed_um = 0  # the lag of the last moves, if they were too short to show any motion
        self.proven_share = 0  # the last force that the load surely took
        self.begin()

    def begin(self) -> None:
        self.speed_um_s = self._window_um = self._window_ms = 0
        self.turning_ms = -1  # since the shaft was first seen to turn
        self.lag_um = self.lead_um = self.back_um = self.lag_ms = 0
        self.lag_room_um = self._late_um
        self.lagged_um = 0  # its travel since the lag began
        self._lag_nm = self._lead_nm = 0
        self._furthest_um = self._origin_um = self._sampled_um = 0
        self._slowest_um_s = self._fastest_um_s = 0
        # The slowest at the drive's last two figures. Its frequency may be as old as the first.
        self._then_um_s = self._last_um_s = self._p[params.CREEP_UM_S]
        self.age_ms = 0  # of the drive's torque
        self.span_ms = 0  # between its last two figures, in the tick that brings one; else 0
        self.least = self.most = -1  # the force that this figure shows, or -1 if it shows none
        self.likely = 0  # between them
        self.sure = False  # or else a start or a ramp may be in it
        self.short_of_flux = False  # its figures are not those of a turning motor
        self._kept_permille = 0  # the torque when the shaft last kept up
        self._braked_permille = 0  # and against the closed brake
        self._ahead_um = 0  # a load that turns the motor runs ahead; its torque is no resistance

    def end(self, cut: bool) -> None:
        moved = self.turning_ms >= 0 or self._run.travelled_um > self._position.count_um
        self.owed_um = 0 if cut or moved else min(self.owed_um + self.lag_um, _MOST_NM)
        self.speed_um_s = self.lag_um = 0

    def held(self) -> bool:
        """Whether the brake, or friction at rest, may still hold the shaft."""
        return self.turning_ms < 0 if self.fine else self._load.strained(False)

    def may_stand(self) -> bool:
        """Whether a high torque may be a blocked motor's, because the sensor could not tell."""
        stalled = self._load.torque_permille > max(self._p[params.JAM_PERMILLE], STALLED_PERMILLE)
        return not self.fine and (stalled or self.drive_ahead(5) < 0)

    def spent_permille(self) -> int:
        """The most torque that may go into speeding up a motor that keeps up."""
        speeds_up = self._run.stage == progress.ACCELERATE and not self.lag_ms
        return self._p[params.RAMP_PERMILLE] if speeds_up and self.drive_ahead(5) >= 0 else 0

    def drive_ahead(self, share: int) -> int:
        """1 if the drive's frequency is 1/`share` above what was asked of it, -1 below, else 0."""
        chz_q15 = self._p[params.CHZ_Q15]
        drive_chz = self._drive.frequency_chz
        low_chz = fixed.scale(min(self._slowest_um_s, self._then_um_s), chz_q15)
        if drive_chz < low_chz - low_chz // share - 10:
            return -1
        # A wrong scale must show before the brake opens, and no least frequency excuses it.
        starting = self._run.stage == progress.START
        high_um_s = self._p[params.CREEP_UM_S] if starting else self._fastest_um_s
        high_chz = fixed.scale(high_um_s, chz_q15)
        slip_chz = fixed.scale(self._p[params.SLIP_UM_S], chz_q15)  # which a drive may add
        return int(drive_chz > high_chz + high_chz // share + 10 + slip_chz)

    def stalled_permille(self) -> int:
        """The motor's torque, if its shaft stands."""
        torque = self._load.torque_permille
        return self._slip.stalled(torque, self._drive.frequency_chz) if self._slip else torque

    def _least_um_s(self, speed_um_s: int) -> int:
        return max(3 * (speed_um_s - self._slip_um_s) >> 2, 0)

    def step(self, elapsed_ms: int) -> None:
        """Each control tick while enable is on."""
        run = self._run
        travelled_um = run.travelled_um
        self._window_ms += elapsed_ms
        if self._window_ms >= SPEED_WINDOW_MS:
            moved_um = max(-500_000, min(travelled_um - self._window_um, 500_000))
            self.speed_um_s = moved_um * 1000 // self._window_ms
            self._window_um = travelled_um
            self._window_ms = 0
        if self.turning_ms >= 0:
            self.turning_ms += elapsed_ms
        elif run.phase == progress.STARTING:
            self._origin_um = travelled_um  # the shaft twists before it turns
        elif travelled_um - self._origin_um >= self._position.noise_um:
            self.turning_ms = self._lag_nm = self.owed_um = 0
        if travelled_um > self._furthest_um:
            self._furthest_um = travelled_um
        self.back_um = self._furthest_um - travelled_um
        self._follow(min(elapsed_ms, _LONGEST_TICK_MS))
        if self._slip and (
            self.turning_ms <= 0
            or (run.stage in _RAMPS and 2 * run.level_ms < self._p[params.LAG_MS])
        ):
            self._slip.restart(travelled_um, self.turning_ms)
        self.age_ms += elapsed_ms
        self.span_ms = 0
        if self._drive.samples != self._load.samples:
            self.span_ms = self.age_ms
            self.age_ms = 0
            self._then_um_s = self._last_um_s
            self._last_um_s = self._slowest_um_s
            self._take_force()

    def _follow(self, elapsed_ms: int) -> None:
        """A sound motor takes its time over a new speed, and a silent drive keeps the old one."""
        run = self._run
        p = self._p
        speed_um_s = run.speed_um_s
        permille = 0 if self._drive.misses else min(500 * elapsed_ms // p[params.LAG_MS], 1000)
        slowest = self._slowest_um_s or speed_um_s
        if slowest < speed_um_s:
            slowest += travel.covered_um(speed_um_s - slowest, permille)
        self._slowest_um_s = slowest = min(slowest, speed_um_s)
        fastest = self._fastest_um_s
        if fastest > speed_um_s:
            fastest -= travel.covered_um(fastest - speed_um_s, permille)
        self._fastest_um_s = fastest = max(fastest, speed_um_s, p[params.LEAST_UM_S])

        moved_um = self._position.step_um * run.move.direction
        most_nm = (fastest + (fastest >> 3) + self._slip_um_s) * elapsed_ms
        self._lead_nm = max(0, min(self._lead_nm + 1000 * moved_um - most_nm, _MOST_NM))
        self.lead_um = self._lead_nm // 1000
        if run.phase != progress.RUNNING:
            return
        least_um_s = self._least_um_s(slowest)
        lag_nm = self._lag_nm + least_um_s * elapsed_ms - 1000 * moved_um
        self._lag_nm = max(0, min(lag_nm, _MOST_NM))
        self.lag_um = self._lag_nm // 1000
        if lag_nm <= 0:
            self.lag_ms = self.lagged_um = 0
            return
        self.lag_ms += elapsed_ms
        self.lagged_um += moved_um
        self.lag_room_um = (
            self._blur_um
            + travel.covered_um(least_um_s, _STANDING_MS)
            + travel.covered_um(speed_um_s, self._start_ms)
            + self._late_um * (self.turning_ms < 0)
        )

    def _misfits(self, torque: int) -> bool:
        """Behind a dead encoder the motor turns on: its torque stays, and fits its current."""
        drive = self._drive
        room = (torque >> 3) + _MISFIT_PERMILLE
        if self._kept_permille and abs(self._kept_permille - torque) > room:
            return True
        if drive.current_ca < 0 or drive.torque_permille <= 0:
            return False
        by_current = sensors.torque_permille(self._p, drive.current_ca, drive.frequency_chz)
        return abs(by_current - torque) > room

    def _take_force(self) -> None:
        run = self._run
        load = self._load
        p = self._p
        fast = run.speed_um_s >= p[params.TORQUE_FROM_UM_S]
        load.read_drive(fast and load.opposes(run.move.direction) and run.steady())
        torque = load.torque_permille
        moved_um = run.travelled_um - self._sampled_um
        self._sampled_um = run.travelled_um
        asked_um = travel.covered_um(run.speed_um_s, self.span_ms)
        if 2 * moved_um > asked_um:
            self._kept_permille = torque
            self.short_of_flux = False
        elif self.lag_ms > self.span_ms and run.speed_um_s == p[params.CREEP_UM_S]:
            # All were read within the lag, and in no ramp, where one after another never fit.
            # Before the shaft has turned, the first may still hold the current against the brake.
            stays = self.short_of_flux and self._kept_permille > 0
            self.short_of_flux = stays or self._misfits(torque)
        self.least = self.most = -1
        if self._shows_load(torque, moved_um):
            self._bracket(torque, moved_um - asked_um)

    def _shows_load(self, torque: int, moved_um: int) -> bool:
        """Or else the motor pulled against its brake, or against friction at rest."""
        run = self._run
        p = self._p
        starting = run.stage <= progress.BREAKAWAY
        running = run.phase == progress.RUNNING
        if self.turning_ms < 0 or (starting and not self.fine):
            if starting:
                self._braked_permille = max(self._braked_permille, torque)
            self.sure = False
            # A coarse sensor may miss a whole short move.
            return running and not self.fine and run.phase_ms > self.span_ms
        # The drive took this figure some time ago.
        fresh = self.turning_ms > max(self.span_ms, SPEED_WINDOW_MS)
        self.sure = fresh and running
        stale = not fresh and p[params.BRAKE_OPEN_MS] and 16 * torque > 15 * self._braked_permille
        braking = run.phase == progress.BRAKING and run.phase_ms >= p[params.BRAKE_CLOSE_MS]
        return not (stale or braking or (self.fine and moved_um <= 0))

    def _bracket(self, torque: int, ahead_um: int) -> None:
        """The limits of the force. `ahead_um` is what the shaft has gained on its command."""
        run = self._run
        load = self._load
        p = self._p
        least = most = torque
        slip = self._slip
        if slip:
            slip.take(torque, self._drive.frequency_chz, run.travelled_um, self.turning_ms)
            least = slip.least
            most = slip.most
            load.cap(most)
        level = run.level_ms >= p[params.LAG_MS]
        beyond_ramp = least - p[params.RAMP_PERMILLE]
        # A motor that slows down takes less than its load, unless it has to brake the rotor.
        slowing = self._slowest_um_s == run.speed_um_s and run.stage == progress.DECELERATE
        resists = (
            load.opposes(run.move.direction)
            or (self.fine and self._ahead_um == -self._blur_um)
            or load.share_of(beyond_ramp) > p[params.LOWERING_Q15]  # no weight drives it so hard
        )
        plain = level or (slowing and resists and beyond_ramp > 0)
        self.least = load.share_of(least if plain else beyond_ramp)
        self.most = load.share_of(most)
        # By current with no fine slip, a sound load at creep speed can read as much as `most`.
        self.likely = self.most if self.fine else load.share_of(least)
        if run.move.direction == p[params.LOAD_SIGN]:
            if self.sure and level:
                self.proven_share = self.least
            return
        if level:  # a sum, since one figure's travel may be a count off
            self._ahead_um = max(-self._blur_um, min(self._ahead_um + ahead_um, 2 * self._blur_um))
        if self._ahead_um > self._blur_um:
            self.least = self.most = self.likely = 0
