"""Events as a technician reads them: when, how serious, what, and what to do."""

from dataclasses import dataclass

from jackguard.host.language import msg
from jackguard.host.link.drive_fault import fault_texts
from jackguard.host.link.events import subject_of
from jackguard.host.link.wording import code_of
from jackguard.host.records.events import StoredEvent
from jackguard.host.report.concerns import Level, sentence
from jackguard.shared import codes, faults

_PROBLEMS: dict[int, Level] = {
    codes.EVENT_FAULT: "fault",
    codes.EVENT_WARNING: "warning",
    codes.EVENT_REFUSED: "notice",
    codes.EVENT_HALTED: "warning",
    codes.EVENT_RECOVERY: "warning",
    codes.EVENT_DENIED: "notice",
    codes.EVENT_EVENTS_DROPPED: "notice",
}
PROBLEM_CODES = tuple(_PROBLEMS)


@dataclass(frozen=True)
class Happening:
    when: str
    level: Level | None
    kind: str
    text: str
    remedy: str
    trace: int | None
    """The id of a fault's trace."""


def happening(stored: StoredEvent, axis_file: str | None) -> Happening:
    """The axis file's text names the drive, and so its fault codes."""
    event = stored.event
    about = subject_of(event.code, event.subject)
    text = stored.text.removeprefix(f"{code_of(about)}: ") if about else stored.text
    if about and (event.code, event.subject) == (codes.EVENT_FAULT, faults.DRIVE_FAULT):
        text = msg("{0}: {1}", msg(about.meaning), fault_texts(axis_file or "", [event.value])[0])
    text = sentence(text)
    if about and event.code == codes.EVENT_FAULT:
        text = msg("{0}: {1}", code_of(about), text)
    kind = sentence(msg(stored.name.replace("_", " ")))
    return Happening(
        stored.when, _PROBLEMS.get(event.code), kind, text, stored.remedy, stored.trace_id
    )
