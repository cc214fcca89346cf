"""Commands with their tickets, and moves with their heartbeat."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from jackguard.host.errors import BadInput, JackguardError, NoAnswer, Refused
from jackguard.host.language import msg
from jackguard.host.link import layouts
from jackguard.host.link.channel import Channel
from jackguard.host.link.errors import CommandRefused, ModbusError, MoveEnded
from jackguard.host.link.group import read_group
from jackguard.host.link.readings import Status
from jackguard.shared import codes, registers

Watch = Callable[[Status], object]

MOVES = (
    codes.COMMAND_MOVE,
    codes.COMMAND_JOG,
    codes.COMMAND_HOME,
    codes.COMMAND_RECOVER,
    codes.COMMAND_NUDGE,
    codes.COMMAND_NUDGE_MEMBER,
    codes.COMMAND_COAST_TEST,
)

_POLL_S = 0.05
_ANSWER_POLL_S = 0.02
_ANSWER_S = 15.0  # a commit erases several flash blocks
_STOP_S = 90.0  # beyond the longest stop that the parameters allow
_LARGEST_ARGUMENT = (1 << 30) - 1


def whole(value: float, scale: int, what: str) -> int:
    """A quantity as a command's argument."""
    if not math.isfinite(value) or abs(value * scale) > _LARGEST_ARGUMENT:
        raise BadInput(msg("{0} is out of range for {1}", value, what))
    return round(value * scale)


_OF_A_GROUP = (codes.RESULT_MEMBER_ABSENT, codes.RESULT_SKEWED, codes.RESULT_TRIPPED)


class Commander:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._clock = channel.transport
        self._one_command = threading.Lock()

    def status(self) -> Status:
        return Status.parse(self._channel.read(layouts.STATUS.address, layouts.STATUS.count))

    def start(self, command: int, argument: int, option: int) -> Status:
        """Give a command once, however often its request has to be sent."""
        if abs(argument) > _LARGEST_ARGUMENT or not 0 <= option <= 0xFFFF:
            raise BadInput(msg("argument {0} or option {1} is out of range", argument, option))
        with self._one_command:
            ticket = self.status().raw["next_ticket"]
            request = layouts.COMMAND.build(
                command=command, argument=argument, option=option, ticket=ticket
            )
            if command in MOVES:
                with self._holding():
                    status = self._deliver(request, ticket)
            else:
                status = self._deliver(request, ticket)
        if status.raw["result"] != codes.RESULT_ACCEPTED:
            result, value = status.raw["result"], status.raw["result_value"]
            refused = CommandRefused(command, result, value, status)
            raise self._with_member(refused) if result in _OF_A_GROUP else refused
        return status

    def _deliver(self, request: bytes, ticket: int) -> Status:
        try:
            self._channel.write(layouts.COMMAND.address, request)
        except ModbusError as error:
            if error.code == registers.ILLEGAL_VALUE:
                raise _Overtaken() from None
            raise
        deadline = self._clock.monotonic() + _ANSWER_S
        while (status := self.status()).raw["answered_ticket"] != ticket:
            if self._clock.monotonic() > deadline:
                raise NoAnswer(
                    msg(
                        "{0} took the command and gave no result: it restarted, or another "
                        "program uses the same port. See `jackguard events`.",
                        self._channel,
                    )
                )
            self._pause(_ANSWER_POLL_S)
        return status

    def follow(self, watch: Watch | None, seconds: float | None) -> Status:
        """Keep a move alive until it ends; after `seconds`, stop it."""
        deadline = self._clock.monotonic() + (math.inf if seconds is None else seconds)
        with self._holding():
            self._channel.beat()
            while (status := self.status()).in_motion:
                if watch:
                    watch(status)
                left_s = deadline - self._clock.monotonic()
                if left_s <= 0:
                    self.stop()
                    return self.await_rest(watch)
                self._pause(min(_POLL_S, left_s))
        return status

    def finish(self, watch: Watch | None, seconds: float | None, good: tuple[str, ...]) -> Status:
        status = self.follow(watch, seconds)
        if status.outcome not in good:
            raise self._with_member(MoveEnded(status))
        return status

    def _with_member(self, error: Refused) -> Refused:
        """A group's leader says which member it was."""
        with suppress(NoAnswer):
            if (group := read_group(self._channel)) and group.first:
                error.args = (msg("{0}\n  {1}", error.args[0], group.why()),)
        return error

    def stop(self) -> None:
        self._channel.write(registers.STOP, b"\0\1")

    def await_rest(self, watch: Watch | None = None) -> Status:
        deadline = self._clock.monotonic() + _STOP_S
        while (status := self.status()).in_motion:
            if watch:
                watch(status)
            if self._clock.monotonic() > deadline:
                raise Refused(msg("the axis is still moving. Use the emergency stop."))
            self._clock.sleep(_POLL_S)
        return status

    def _pause(self, seconds: float) -> None:
        self._clock.sleep(seconds)
        if self._channel.beating:
            self._channel.beat()

    @contextmanager
    def _holding(self) -> Iterator[None]:
        """Whatever breaks off the wait for a move, Ctrl-C included, stops the axis."""
        self._channel.beating = True
        try:
            yield
        except _Overtaken:
            raise  # no move of ours began, and another source's is not ours to end
        except BaseException as error:
            self._channel.beating = False
            try:
                self._channel.stop_after_failure()
                done = msg("A stop was sent, and the board has taken it.")
            except JackguardError:
                done = msg(
                    "A stop did not get through. Without its heartbeat the axis stops by itself."
                )
            if isinstance(error, JackguardError):
                error.args = (msg("{0}. {1}", str(error).rstrip("."), done),)
            raise
        finally:
            self._channel.beating = False


class _Overtaken(Refused):
    def __init__(self) -> None:
        super().__init__(
            msg(
                "the command's ticket is out of date: the board restarted, or another program "
                "gave a command on the same port. Look at `jackguard status` before you give it "
                "again."
            )
        )
