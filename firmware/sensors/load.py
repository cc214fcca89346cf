"""The load per jack: from the axis file, from the drive's torque, or from a load cell."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.sensors.debounce import Wire
from jackguard.shared import fixed, params, record, sensors, signals

if TYPE_CHECKING:
    from array import array

    from jackguard.firmware.hal import DriveStatus, Io

STALLED_PERMILLE = 900  # of its rated torque; a blocked motor pulls more, even at creep speed
_RESOLVED_PERMILLE = 150  # a drive may read a load that takes less as none
_MOST_PERMILLE = 4000
_UNKNOWN = -1


class Load:
    def __init__(self, board: Io, drive: DriveStatus, p: array[int], words: array[int]) -> None:
        self._board = board
        self._drive = drive
        self._p = p
        self._words = words
        self.source = p[params.LOAD_SOURCE]
        self._nameplate = p[params.LOAD_SHARE]
        self.share = self._nameplate  # what the models use now
        self.measured = False
        self.torque_permille = _UNKNOWN
        self._most_permille = _MOST_PERMILLE  # the motor's slip may show less than its current does
        self.no_torque = False  # the drive reported none in a steady lift
        self.samples = 0  # the drive's count at the last one taken
        self.cell_raw = 0
        self._floor_raw = sensors.RAW_4_MA  # the mean of the signal, as far as it is below 4 mA
        self._resting_share = self._nameplate  # for when the drive's figure says nothing
        if self.source == params.LOAD_DRIVE:
            self._rest_at(words[record.LIFTED_SHARE])
            self._fall_back()
        self._broken = Wire()

    def planned_share(self) -> int:
        """The load with which the next move is predicted."""
        return self.working_share() if self.source == params.LOAD_CELL else self._resting_share

    def working_share(self) -> int:
        """For heat and wear. A cell reads a force in one direction only."""
        one_sided = self.source == params.LOAD_CELL and self._p[params.BOTH_WAYS]
        return max(self.share, self._nameplate) if one_sided else self.share

    def known_share(self) -> int:
        """The last that was measured."""
        return self.share if self.source == params.LOAD_CELL else self._words[record.LIFTED_SHARE]

    def opposes(self, direction: int) -> bool:
        return direction == self._p[params.LOAD_SIGN] or self._p[params.BOTH_WAYS] != 0

    def by_cell(self, direction: int) -> bool:
        return self.source == params.LOAD_CELL and direction == self._p[params.LOAD_SIGN]

    def by_drive(self, direction: int) -> bool:
        measures = self.source != params.LOAD_NAMEPLATE and self._drive.has_feedback
        return measures and not self.by_cell(direction)

    def share_of(self, torque_permille: int) -> int:
        p = self._p
        loaded = max(torque_permille - p[params.IDLE_PERMILLE], 0)
        return fixed.scale(loaded, p[params.TORQUE_SHARE_Q15])

    def weighed(self, direction: int, share: int) -> None:
        """An overload, or the lighter load after one, in a move that may never have been steady."""
        if self.source == params.LOAD_DRIVE and self.opposes(direction):
            self.measured = False
            self._rest_at(share)

    def cap(self, most_permille: int) -> None:
        self._most_permille = most_permille

    def heaviest_share(self) -> int:
        if self.source == params.LOAD_NAMEPLATE:
            return self._nameplate
        retracted = 0 if self._p[params.LOAD_SIGN] > 0 else params.CURVE_POINTS - 1
        return max(self._nameplate, self._p[params.PERMITTED_SHARE + retracted])

    def strained(self, calm: bool) -> bool:
        """Whether the motor pulls harder than lifting and speeding up the load explain."""
        lifting = self._p[params.LIFTING_PERMILLE] if calm else STALLED_PERMILLE
        return self.torque_permille > min(lifting + (lifting >> 2) + 100, STALLED_PERMILLE)

    def begin(self) -> None:
        self.samples = self._drive.samples
        self.torque_permille = _UNKNOWN

    def end(self) -> None:
        self.torque_permille = _UNKNOWN
        if self.source == params.LOAD_DRIVE:
            self._fall_back()

    def read_drive(self, lifting: bool) -> None:
        """Take a fresh sample. Only one from a steady, fast lift tells the load."""
        drive = self._drive
        p = self._p
        self.samples = drive.samples
        torque = drive.torque_permille
        if torque < 0 and drive.current_ca >= 0:
            torque = sensors.torque_permille(p, drive.current_ca, drive.frequency_chz)
        self.torque_permille = torque = min(torque, _MOST_PERMILLE)
        light = p[params.LIFTING_PERMILLE] - p[params.IDLE_PERMILLE] < _RESOLVED_PERMILLE
        if self.source != params.LOAD_DRIVE:
            if lifting and self.source == params.LOAD_CELL and not light:
                self.no_torque = drive.torque_permille == 0  # it guards the other direction
            return
        if lifting:
            self.no_torque = torque == 0
        # Lowering, the torque is a small difference of large forces, and says little. Less
        # than half the idle torque is no measurement either.
        if not lifting or 2 * torque <= p[params.IDLE_PERMILLE]:
            self._fall_back()
            return
        share = self.share_of(min(torque, self._most_permille))
        # A coarse reading must neither heat and wear the model nor spare it. By current, its
        # steps are wider below the axis file's load than above.
        coarse = p[params.READING_SHARE] - self._nameplate
        if share <= p[params.READING_SHARE]:
            share = self.share_of(torque)
            if share >= self._nameplate - 2 * max(coarse, 0):
                share = self._nameplate
        self._take(max(share, self._nameplate if light else 0))

    def read_cell(self, elapsed_ms: int) -> bool:
        """False if the cell or its wire has failed."""
        raw = self.cell_raw = self._board.analogue(signals.ADC_LOAD)
        if raw == sensors.NO_READING:
            self._fall_back()
            return True
        self._floor_raw += min(raw, sensors.RAW_4_MA) - self._floor_raw >> 3
        # A cell that is pulled sends 3.8 mA, and noise must not make that a broken wire.
        if 3 * sensors.RAW_4_MA >> 2 < raw < self._floor_raw:
            raw = self._floor_raw
        share = sensors.loop_value(raw, self._p[params.CELL_SHARE_Q15])
        if self._broken.fails(share == sensors.BROKEN, elapsed_ms):
            self.share = self.heaviest_share()
            self.measured = False
            return False
        if share != sensors.BROKEN:
            self._take(share)
        return True

    def _take(self, share: int) -> None:
        share = min(share, params.MAX_SHARE)
        self.share = self.share + ((share - self.share) >> 1) if self.measured else share
        self.measured = True

    def _fall_back(self) -> None:
        """The axis file's load, unless the last lift showed a heavier one."""
        if self.measured:
            self._rest_at(self.share)
        self.share = self._resting_share
        self.measured = False

    def _rest_at(self, share: int) -> None:
        self._words[record.LIFTED_SHARE] = max(0, min(share, params.MAX_SHARE))
        self._resting_share = max(self._nameplate, min(share, self.heaviest_share()))
