"""Leads through the steps that are still open, and saves after each."""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from jackguard.host.axis import Axis
from jackguard.host.commission import mid_stroke, steps
from jackguard.host.commission.dialogue import Engineer
from jackguard.host.commission.job import Job, for_first_moves
from jackguard.host.commission.mistakes import Adjustable, Mistake, Paused
from jackguard.host.commission.progress import (
    Progress,
    Result,
    load_progress,
    progress_path,
    save_progress,
)
from jackguard.host.errors import JackguardError, Refused
from jackguard.host.language import msg
from jackguard.host.link.client import Client
from jackguard.host.link.configuration import checked_image
from jackguard.host.link.wording import entry_named
from jackguard.host.records.database import Database
from jackguard.shared import codes

_KEY_S = 60


def open_job(
    axis: Axis,
    client: Client,
    engineer: Engineer,
    db_path: Path,
    *,
    restart: bool = False,
    redo: Iterable[str] = (),
    now: Callable[[], float] = time.time,
) -> Job:
    """Nothing on the board has changed when this returns."""
    path = Path(axis.source)
    written, axis = axis, for_first_moves(axis)
    image, warnings = checked_image(axis)
    for warning in warnings:
        engineer.tell(msg("warning {0}", warning))
    progress = load_progress(progress_path(path), restart)
    board = client.snapshot()
    identity = board.identity
    if progress and progress.serial != identity.serial:
        raise Refused(
            msg(
                "{0} was being commissioned on board {1}, and this is {2}. Check --port and "
                "--unit. For a new board, add --restart.",
                path.name,
                progress.serial,
                identity.serial,
            )
        )
    if board.status.in_motion:
        raise Refused(msg("the axis is moving. Stop it, and whatever commands it, first."))
    configured = bool(board.detail.raw["config_words"])
    if progress is None and configured:
        question = msg(
            'This board is set up as "{0}". Commission it anew as "{1}"?', identity.name, axis.name
        )
        if not engineer.agree("replace", question):
            raise Paused(msg("the board was left as it is."))
    Database(db_path, create=True).close()  # a bad path must not show only after the runs
    described = msg(
        "{0}; firmware {1}",
        msg(entry_named(codes.BOARDS, identity.board).meaning),
        identity.firmware,
    )
    progress = progress or Progress(serial=identity.serial, board=described, started_s=now())
    progress.board = described
    job = Job(path, axis, client, engineer, progress, db_path, now)
    if axis is not written:
        job.as_written = written
        engineer.tell(mid_stroke.ANNOUNCEMENT)
    for name in redo:
        steps.forget(progress, name)
    if not configured:
        steps.forget(progress, "backlash")  # a wiped board has lost it
    if not job.in_force(image):
        steps.forget(progress, "sign")
    return job


def commission(job: Job) -> None:
    """Returns once the record is signed. However it ends, the axis is left at rest."""
    engineer, progress = job.engineer, job.progress
    try:
        while True:
            job.reload()
            if job.as_written:
                steps.forget(progress, "homing")
            for reason in steps.forget_outdated(progress, job.axis):
                engineer.tell(reason)
            save_progress(progress, progress_path(job.path))
            step = steps.next_step(progress)
            if step is None:
                return
            engineer.heading(
                msg("{0} of {1}: {2}", steps.STEPS.index(step) + 1, len(steps.STEPS), step.title)
            )
            _take(job, step)
    except KeyboardInterrupt:
        with suppress(JackguardError):
            job.client.stop()
        raise
    finally:
        if job.as_written:
            mid_stroke.bar_moves(job)


def _take(job: Job, step: steps.Step) -> None:
    progress = job.progress
    job.step, job.result = step.name, Result()
    try:
        _gain_access(job)
        if job.as_written and step.name == "direction":
            mid_stroke.position_mm(job)
        _run(job, step)
    except Mistake as mistake:
        job.report(mistake)
        job.unloaded.clear()  # the machine is about to change
        if mistake.doubts:
            steps.forget(progress, mistake.doubts)
        save_progress(progress, progress_path(job.path))
        question = msg("Fix it with the power off, or edit the axis file. Ready to try again?")
        if not job.engineer.agree("retry", question):
            raise
    else:
        job.result.time_s, job.result.basis = job.now(), step.basis(job.axis)
        progress.results[step.name] = job.result


def _run(job: Job, step: steps.Step) -> None:
    while True:
        try:
            return step.run(job)
        except Adjustable as mistake:
            job.settle_in_file(mistake, mistake.keys)
            job.unloaded.clear()


def _gain_access(job: Job) -> None:
    client = job.client
    if client.code is not None or client.status().access:
        return
    job.engineer.instruct("service-key", msg("Turn the service key on, and leave it on."))
    deadline = job.monotonic() + _KEY_S
    while not client.status().access:
        if job.monotonic() > deadline:
            raise Mistake(
                "no_access",
                msg("the service key's input did not come on within {0} s", _KEY_S),
                msg(
                    "It must close its contact: check its wire. Or give the unlock code with "
                    "--code."
                ),
            )
        job.sleep(0.2)
