"""Loads the flash at boot, names what is wrong with it, and saves when a save is due."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.storage import files, restore
from jackguard.firmware.storage.clock import Clock
from jackguard.firmware.storage.config_file import ConfigFile
from jackguard.firmware.storage.event_file import EventFile
from jackguard.firmware.storage.journal import Journal
from jackguard.firmware.storage.latch import Latch
from jackguard.firmware.storage.record_file import RecordFile
from jackguard.firmware.storage.recorder import Recorder
from jackguard.firmware.storage.state import State
from jackguard.shared import codes, faults, fixed, record

if TYPE_CHECKING:
    from jackguard.firmware.hal import Board

# The board may never learn how long it was off, so it stores the cooling that it has seen.
_REFRESH_MS = 300_000
# It shares a factor with the saves that a block holds, so a reopening seldom meets a full one.
_REOPEN_SAVES = 70


class Store:
    def __init__(self, board: Board) -> None:
        self._folder = board.files
        self.state = State(board.files)
        self._tally = RecordFile(board.files, "tally", record.TALLY_WORDS, 0)
        self.config = ConfigFile(board)
        self.events = EventFile(board.files)
        self.committing = False  # the configuration is about to be replaced
        self.reconfigured = False  # it has been, and no axis has been built on it yet
        self._wanted = True
        self._since_ms = 0
        self._failed = False

        words = self.words = self.state.words
        kept = self.state.load()
        tallied = self._tally.load()
        configured = self.config.load()
        new = kept == tallied == configured == files.MISSING
        for name in ("day", "days0"):
            new = new and files.read(board.files, name, bytearray(1)) == files.MISSING
        tally = self._tally.words
        self.barred = tally[record.TALLY_COMMITTING] >> 1 & 0x1FFFFFFF  # the sessions' old tickets
        known = max(words[record.LAST_EVENT], tally[record.TALLY_LAST_EVENT])
        logged = self.events.load(known if new or files.SOUND in (kept, tallied) else -1)
        if logged == files.DAMAGED:
            self.events.last = max(self.events.last, words[record.EVENTS_DUE])
        self._saves = self._opened_saves = tally[record.TALLY_SAVES]
        # The record is written before anything else.
        if kept == files.MISSING and (not new or self.events.last):
            kept = files.DAMAGED
        self.frozen = files.NEWER in (kept, tallied, configured, logged)  # nothing may be written

        words[record.BOOTS] = fixed.add(max(words[record.BOOTS], self.events.last_boot), 1)
        self.clock = Clock(self.state, board.reset_cause)
        self.journal = Journal(words, self.clock, self.events)
        self._chip = board.clock_chip
        self._chip_lost = False
        self.recorder = Recorder(board.files, self.state, self.clock)
        self.latch = Latch(words, self.journal, self.recorder)
        interrupted = 1 if words[record.FLAGS] & record.MOVING else 0
        self.journal.note(codes.EVENT_BOOT, board.reset_cause, interrupted)
        lost = words[record.EVENTS_DUE] - self.events.last
        if lost > 0:
            self.journal.note(codes.EVENT_EVENTS_DROPPED, 0, lost)
        if board.reset_cause == codes.RESET_WATCHDOG:
            self.latch.set(faults.WATCHDOG)
        elif board.reset_cause == codes.RESET_PANIC:
            self.latch.set(faults.FIRMWARE_ERROR)
        # A cabinet's drive loses power before its controller does. If these last, they come back.
        self.latch.clear(faults.DRIVE_LOST)
        self.latch.clear(faults.DRIVE_FAULT)
        if self.frozen:
            self.freeze()
            return
        self._check_config(configured)
        self._check_record(kept)
        self._read_chip()
        if tally[record.TALLY_COMMITTING] & 1 and self.config.active is not None:
            self.finish_restore(codes.SOURCE_NONE, self.config.active.crc)
        if logged == files.DAMAGED:
            self.latch.set(faults.LOG_DAMAGED)

    def freeze(self) -> None:
        """A file is of a newer format."""
        self.frozen = True
        self.config.active = None
        self.latch.set(faults.FORMAT_NEWER)

    def _check_record(self, kept: int) -> None:
        words = self.words
        if kept == files.DAMAGED:
            self.state.set_aside()
        # The record is one ahead after a cut between the two. Otherwise one is lost or went back.
        if kept == files.DAMAGED or not 0 <= words[record.SAVES] - self._saves <= 1:
            # Nothing is certain, so the worst holds: hot, out of duty, worn until measured.
            self.state.load_worst_case()
            self.clock.doubt()
            self.latch.set(faults.RECORD_DAMAGED)
            self.latch.set(faults.NUT_WORN)

    def _check_config(self, configured: int) -> None:
        words = self.words
        tally = self._tally.words
        active = self.config.active
        if active is not None and active.crc != tally[record.TALLY_CONFIG]:
            if not tally[record.TALLY_COMMITTING] & 1:
                active = self.config.active = None
                configured = files.DAMAGED
            elif words[record.SAVES] == self._saves:
                self.committed(codes.SOURCE_NONE, active.crc)  # power went before this was stored
        commissioned = words[record.FLAGS] & record.COMMISSIONED or tally[record.TALLY_CONFIG]
        if active is not None:
            self.state.put(record.COMMISSIONED, True)
            self.latch.clear(faults.PARAMETERS_DAMAGED)
        elif configured == files.DAMAGED or commissioned:
            self.state.set_homed(False)  # nothing watches the encoder now
            self.latch.set(faults.PARAMETERS_DAMAGED, self.config.refusal)

    def committed(self, source: int, crc: int) -> None:
        self.reconfigured = True
        self.state.put(record.COMMISSIONED, True)
        self.latch.clear(faults.PARAMETERS_DAMAGED)
        self.journal.note(codes.EVENT_COMMITTED, source, crc)

    def finish_restore(self, source: int, crc: int) -> None:
        added_m = restore.finish(self._folder, self.state, self.latch, crc)
        if added_m >= 0:
            self.journal.note(codes.EVENT_RESTORED, source, added_m)

    def set_clock(self, now_min: int, corrects: bool) -> None:
        self.clock.set(now_min, corrects)
        if self._chip:
            self._chip.write(now_min)
            self._read_chip()

    def _read_chip(self) -> None:
        """Also while the board runs, or its own clock's drift would pass for time switched off."""
        if self._chip:
            now_min = self._chip.read()
            self._chip_lost = not now_min
            behind_min = now_min - self.words[record.CLOCK_MIN]
            if now_min and not (self.clock.known and -1 <= behind_min <= 0):
                self.clock.set(now_min)

    def want(self) -> None:
        self._wanted = True

    def due(self) -> bool:
        # After a failure, events alone do not ask for another try.
        return self._wanted or self.latch.changed or (self.journal.held > 0 and not self._failed)

    def tend(self, elapsed_ms: int) -> None:
        self.clock.tend(elapsed_ms)
        self.journal.tend(elapsed_ms)
        if self._chip:
            self.latch.warn(faults.WARN_CLOCK_CHIP, self._chip_lost)
        self._since_ms += elapsed_ms
        if self._since_ms >= _REFRESH_MS:
            self._since_ms = 0
            self._wanted = True
            self._read_chip()
        if self._saves - self._opened_saves >= _REOPEN_SAVES and not (
            self._wanted or self.words[record.FLAGS] & record.MOVING
        ):
            self._opened_saves = self._saves
            self.state.reopen()
            self._tally.reopen()

    def save(self) -> bool:
        """Write the record, then the events: an inhibit matters more than the word of it."""
        self._failed = self.frozen
        if not self.frozen:
            words = self.words
            words[record.SAVES] = fixed.add(self._saves, 1)
            words[record.LAST_EVENT] = self.events.last
            words[record.EVENTS_DUE] = fixed.add(self.events.last, self.journal.held)
            try:
                self.state.save()
                self.journal.flush()
                self._save_tally()
            except OSError:
                self._failed = True
                self.latch.set(faults.FLASH_FAILED)
        self._wanted = False
        self.latch.saved()
        self._since_ms = 0
        return not self._failed

    def _save_tally(self) -> None:
        """Last of all, so that it never says more than the other files hold."""
        tally = self._tally.words
        tally[record.TALLY_SAVES] = self.words[record.SAVES]
        tally[record.TALLY_LAST_EVENT] = self.events.last
        tally[record.TALLY_COMMITTING] = self.barred << 1 | self.committing
        if self.config.active is not None:
            tally[record.TALLY_CONFIG] = self.config.active.crc
        self._tally.save()
        self._saves = tally[record.TALLY_SAVES]
