"""Lends a watched board to one of the page's actions at a time."""

import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from jackguard.host.errors import BadInput, JackguardError, NoAnswer, Refused
from jackguard.host.language import msg
from jackguard.host.link.client import Client
from jackguard.host.link.errors import CommandRefused
from jackguard.host.monitor.body import typed
from jackguard.host.monitor.plant import state_of
from jackguard.host.records.logger import Logger
from jackguard.host.records.targets import Target


class Locked(Refused):
    def __init__(self) -> None:
        super().__init__(
            msg("changes are locked. Turn the service key on, or enter the unlock code.")
        )


def typed_code() -> int | None:
    code = typed("code")
    if code and not (code.isdecimal() and len(code) <= 8):
        raise BadInput(msg("an unlock code has 6 to 8 digits, and does not start with 0."))
    return int(code) if code else None


class Boards:
    def __init__(self, logger: Logger) -> None:
        self._logger = logger
        self._busy: dict[int, threading.Lock] = defaultdict(threading.Lock)

    def target(self, axis_id: int) -> Target:
        state = state_of(self._logger.states(), axis_id)
        if state is None or not state.in_contact:
            raise NoAnswer(msg("there is no contact with this axis."))
        return state.target

    @contextmanager
    def visit(self, axis_id: int, *, access: bool = False) -> Iterator[Client]:
        """The board is logged before and after. A code in the request unlocks it for so long.

        With `access`, a board that stays locked is refused before anything is stored.
        """
        target, code = self.target(axis_id), typed_code()
        if not self._busy[axis_id].acquire(blocking=False):
            raise Refused(msg("another action on this axis has not ended yet. Try again."))
        with ExitStack() as stack:
            stack.callback(self._busy[axis_id].release)
            transport = stack.enter_context(self._logger.lend(target))
            if self._logger.catch_up(target).axis_id != axis_id:
                raise Refused(
                    msg("another board now answers at this address. Nothing was changed.")
                )
            stack.callback(self._log, target)
            client = stack.enter_context(Client(transport, target.unit, code=code))
            if access and not client.status().access:
                if code is None:
                    raise Locked()
                client.unlock(code)
                stack.callback(lock, client)
            try:
                yield client
            except CommandRefused as refusal:
                if refusal.result == "locked":
                    raise Locked() from None
                raise

    def _log(self, target: Target) -> None:
        with suppress(NoAnswer):  # the action stands, and the logger goes on trying
            self._logger.catch_up(target)


def lock(client: Client) -> None:
    with suppress(JackguardError):  # access ends by itself in any case
        client.lock()
