"""`jackguard log`"""

import functools
import math
import signal
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import click

from jackguard.host.commands._alarms import Receivers, alarm_options
from jackguard.host.commands._numbers import Number
from jackguard.host.commands._records import db_option, group_options, set_clock_option
from jackguard.host.errors import BadInput, JackguardError, NoAnswer, Refused
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.link.client import Client
from jackguard.host.link.line import LineSettings
from jackguard.host.records.database import Database
from jackguard.host.records.handover import shortfall
from jackguard.host.records.logger import AxisState, Logger
from jackguard.host.records.placing import local_text
from jackguard.host.records.recorder import Poll
from jackguard.host.records.targets import Target
from jackguard.host.report.outlooks import Outlooks
from jackguard.host.wear.board import offer_wear
from jackguard.host.wear.friction import check_friction

_FRICTION_EVERY_S = 600
_WEAR_EVERY_S = 5


class _Console:
    """Tells what is new: contact, events, lost events and a rise in friction.

    It also gives a board the wear that was recorded without it.
    """

    logger: Logger

    def __init__(self, db_path: Path) -> None:
        self.behind: list[str] = []
        self._db_path = db_path
        self._in_contact: dict[Target, bool] = {}
        self._friction_due: dict[int, float] = {}
        self._first_said: dict[int, str] = {}
        self._dry: set[int] = set()
        self._wear_due: dict[int, float] = {}
        self._wear_said: dict[int, list[str]] = {}

    def __call__(self, state: AxisState, poll: Poll | None) -> None:
        name = state.label or str(state.target)
        if self._in_contact.get(state.target) != state.in_contact:
            self._in_contact[state.target] = state.in_contact
            news = (
                msg("logging {0}", state.target) if poll else msg("no contact: {0}", state.problem)
            )
            echo(
                msg("{0}  {1}: {2}", local_text(time.time(), seconds=True), name, news),
                err=not poll,
            )
        if poll is None:
            return
        self.behind += [name] * ((poll.behind or poll.days_behind) and name not in self.behind)
        for text in (*poll.notes, *(gap.text for gap in poll.lost)):
            echo(msg("{0}: {1}", name, text), err=True)
        for event in poll.events:
            echo(msg("{0}  {1}: {2}: {3}", event.when, name, event.name, event.text))
        self._tell_first(name, poll)
        self._watch_friction(name, poll.axis.id)
        if not (poll.behind or poll.snapshot.status.in_motion):
            self._offer_wear(name, state.target, poll)

    def _tell_first(self, name: str, poll: Poll) -> None:
        why = poll.group.why() if poll.group and poll.group.member == 1 else ""
        if why and why != self._first_said.get(poll.axis.id):
            echo(msg("{0}: {1}", name, why))
        self._first_said[poll.axis.id] = why

    def _offer_wear(self, name: str, target: Target, poll: Poll) -> None:
        axis, status = poll.axis, poll.snapshot.status
        if time.monotonic() < self._wear_due.get(axis.id, 0):
            return
        self._wear_due[axis.id] = math.inf
        try:
            with Database(self._db_path) as db, self.logger.lend(target) as transport:
                lines = offer_wear(Client(transport, target.unit), db, axis, status)
            if lines and status.access:
                self.logger.catch_up(target)
        except JackguardError as error:
            lines = [msg("the measured wear was not sent: {0}", error)]
        self._wear_due[axis.id] = time.monotonic() + _WEAR_EVERY_S
        if lines != self._wear_said.get(axis.id):
            self._wear_said[axis.id] = lines
            for line in lines:
                echo(msg("{0}: {1}", name, line), err=True)

    def _watch_friction(self, name: str, axis_id: int) -> None:
        if time.monotonic() < self._friction_due.get(axis_id, 0):
            return
        self._friction_due[axis_id] = time.monotonic() + _FRICTION_EVERY_S
        with Database(self._db_path) as db:
            friction = check_friction(db, axis_id)
        if not friction.warning:
            self._dry.discard(axis_id)
        elif axis_id not in self._dry:
            self._dry.add(axis_id)
            echo(msg("{0}: {1}", name, friction.message), err=True)


@click.command()
@group_options
@db_option
@click.option("--once", is_flag=True, help="Fetch what is new, and exit.")
@click.option(
    "--interval",
    "interval_s",
    type=Number(0.05, 3600),
    default=1.0,
    show_default=True,
    help="Seconds between samples.",
)
@click.option(
    "--metrics",
    metavar="[HOST:]PORT",
    help="Serve Prometheus metrics; on loopback unless HOST is given.",
)
@alarm_options
@set_clock_option
@click.option(
    "--replaces", metavar="AXIS", help="With --once: this board carries on that axis's record."
)
def command(
    targets: list[Target],
    line: LineSettings,
    db_path: Path,
    once: bool,
    interval_s: float,
    metrics: str | None,
    set_clock: bool,
    replaces: str | None,
    receivers: Receivers,
) -> None:
    """Keep samples, counters and events of one or many axes in a database, until Ctrl-C."""
    if not targets:
        raise click.MissingParameter(param_hint="'--port'", param_type="option")
    if once and metrics is not None:
        raise BadInput(msg("--metrics needs a logger that keeps running. Leave out --once."))
    if replaces is not None and not (once and len(targets) == 1):
        raise BadInput(msg("--replaces needs --once, and one board."))
    console = _Console(db_path)
    logger = Logger(
        db_path, targets, line, interval_s=interval_s, set_clock=set_clock, listener=console
    )
    console.logger = logger
    with ExitStack() as stack:
        stack.enter_context(receivers.told_by(logger, once))
        if metrics is not None:
            from jackguard.host.records.metrics import AxisCollector, serve_metrics

            collector = AxisCollector(
                logger.states,
                functools.partial(_rise_percent, db_path),
                functools.partial(_upkeep, db_path, Outlooks(db_path, logger.stopping)),
            )
            echo(msg("metrics at {0}", stack.enter_context(serve_metrics(metrics, collector))))
        logger.start(once)
        if once:
            logger.wait()
            _conclude(logger.states(), console.behind, db_path, replaces)
            return
        stack.callback(logger.stop)
        before = signal.signal(signal.SIGTERM, lambda *_: logger.stopping.set())
        stack.callback(signal.signal, signal.SIGTERM, before)
        with suppress(KeyboardInterrupt):
            logger.wait()


def _rise_percent(db_path: Path, axis_id: int) -> float | None:
    with Database(db_path) as db:
        return check_friction(db, axis_id).rise_percent


def _upkeep(
    db_path: Path, outlooks: Outlooks, axis_id: int, status: Mapping[str, Any]
) -> dict[str, Any]:
    with Database(db_path) as db:
        outlook = outlooks.fresh(db, db.axes.get(axis_id))
    dates = {name: getattr(outlook.forecast, name) for name in ("date", "earliest", "latest")}
    return dates | outlook.worse_wear(status)


def _conclude(
    states: list[AxisState], behind: list[str], db_path: Path, replaces: str | None
) -> None:
    with Database(db_path) as db:
        for axis_id in (state.axis_id for state in states if state.axis_id and state.seen_s):
            if replaces is not None:
                db.axes.replace_board(replaces, axis_id)
                if missing := shortfall(db, db.axes.get(axis_id)):
                    echo(
                        msg(
                            "warning: the board knows less than the record, which has {0}. The "
                            "nut is not protected until you run `jackguard replace-board`.",
                            msg("; ").join(missing),
                        ),
                        err=True,
                    )
            axis = db.axes.get(axis_id)
            status = axis.status or {}
            problems = msg(", ").join((*status["faults"], *status["warnings"])) or msg(
                "no fault or warning"
            )
            echo(
                msg(
                    "{0}: logged in {1}; {2}, {3}",
                    axis.label,
                    db_path,
                    msg(status["state"]),
                    problems,
                )
            )
    if silent := [str(state.target) for state in states if state.seen_s is None]:
        raise NoAnswer(msg("not logged: {0}.", msg("; ").join(silent)))
    if behind:
        raise Refused(
            msg(
                "{0} kept moving, and serves its events only at rest. Try again.",
                msg(", ").join(behind),
            )
        )
