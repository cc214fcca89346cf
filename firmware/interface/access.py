"""Who may make changes: anyone while the service key is on, or a port that gave the code."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.shared import codes, record, signals

if TYPE_CHECKING:
    from jackguard.firmware.sensors.pins import Pins
    from jackguard.firmware.storage.store import Store

_UNLOCKED_MS = 600_000
_ATTEMPTS = 5  # then one for each pause, which a power cut starts again
_PAUSE_MS = 900_000


class Access:
    def __init__(self, pins: Pins, store: Store) -> None:
        self._pins = pins
        self._store = store
        self._words = store.words
        self._unlocked_ms = [0] * codes.SOURCE_END
        self._key = 0
        self.pause_ms = _PAUSE_MS if self._words[record.WRONG_CODES] >= _ATTEMPTS else 0

    def granted(self, source: int) -> bool:
        return self._pins.active & signals.IN_SERVICE != 0 or self._unlocked_ms[source] > 0

    def unlock(self, source: int, code: int) -> int:
        words = self._words
        journal = self._store.journal
        if self.pause_ms:
            journal.note_routine(codes.EVENT_DENIED, source, codes.COMMAND_UNLOCK)
            return codes.RESULT_TOO_MANY_ATTEMPTS
        # Right or wrong, the answer waits for a write: its timing must not tell them apart
        # while a power cut could still undo the count.
        self._store.want()
        if code and code == words[record.CODE]:
            words[record.WRONG_CODES] = 0
            self._unlocked_ms[source] = _UNLOCKED_MS
            journal.note(codes.EVENT_UNLOCKED, source)
            return codes.RESULT_ACCEPTED
        words[record.WRONG_CODES] = min(words[record.WRONG_CODES] + 1, _ATTEMPTS)
        if words[record.WRONG_CODES] == _ATTEMPTS:
            self.pause_ms = _PAUSE_MS
        journal.note(codes.EVENT_DENIED, source, codes.COMMAND_UNLOCK)
        return codes.RESULT_WRONG_CODE

    def lock(self, source: int) -> None:
        self._unlocked_ms[source] = 0

    def set_code(self, source: int, code: int) -> int:
        if code and not codes.CODE_LOW <= code <= codes.CODE_HIGH:
            return codes.RESULT_BAD_ARGUMENT
        self._words[record.CODE] = code
        self._words[record.WRONG_CODES] = self.pause_ms = 0
        for other in range(codes.SOURCE_END):
            if other != source:
                self.lock(other)
        self._store.journal.note(codes.EVENT_CODE_SET, source, 1 if code else 0)
        self._store.want()
        return codes.RESULT_ACCEPTED

    def tend(self, elapsed_ms: int) -> None:
        if self.pause_ms:
            self.pause_ms = max(self.pause_ms - elapsed_ms, 0)
        unlocked_ms = self._unlocked_ms
        if max(unlocked_ms):
            for source in range(codes.SOURCE_BUS, codes.SOURCE_END):
                unlocked_ms[source] = max(unlocked_ms[source] - elapsed_ms, 0)
        key = self._pins.active & signals.IN_SERVICE
        if key != self._key:
            self._key = key
            self._store.journal.note_routine(codes.EVENT_SERVICE_KEY, 0, 1 if key else 0)
