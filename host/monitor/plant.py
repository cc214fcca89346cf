"""Every axis that is watched or on record, as it stands now, the worst first."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace

from jackguard.host.language import msg
from jackguard.host.link.readings import Identity
from jackguard.host.link.wording import entry_named
from jackguard.host.monitor.gauges import BLANK, Gauge, gauges
from jackguard.host.protections import TITLES, protections
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.host.records.logger import AxisState
from jackguard.host.records.placing import local_text
from jackguard.host.report import concerns
from jackguard.host.report.concerns import Concern, sentence
from jackguard.host.report.outlook import Outlook
from jackguard.shared import codes, params


@dataclass(frozen=True)
class AxisView:
    key: str
    label: str
    axis_id: int | None
    """None for a board that has never answered, and so has no record."""
    contact: str
    """live, lost, or none for an axis that is only on record."""
    state: str
    about: str
    concerns: list[Concern]
    gauges: list[Gauge]
    life_used_percent: float = 0
    protections: list[dict[str, str]] = field(default_factory=list)
    situation: str = ""
    """Changes with whatever may make a message about the axis untrue."""
    moving: bool = False
    one_speed: bool = False
    has_seat: bool = False

    @property
    def rank(self) -> tuple[object, ...]:
        return concerns.rank(self.concerns), self.contact == "none", -self.life_used_percent


def state_of(states: Sequence[AxisState], axis_id: int) -> AxisState | None:
    """A board may be watched through both of its ports: one that answers comes first."""
    own = [state for state in states if state.axis_id == axis_id]
    return max(own, key=lambda state: state.in_contact, default=None)


def plant(
    db: Database, states: Sequence[AxisState], outlook_of: Callable[[int], Outlook | None]
) -> list[AxisView]:
    views = [
        _view(db, axis, state_of(states, axis.id), outlook_of(axis.id)) for axis in db.axes.all()
    ]
    views += [
        AxisView(
            f"unit-{n}",
            str(state.target),
            None,
            "lost",
            msg("No contact"),
            "",
            [_lost(state)],
            BLANK,
        )
        for n, state in enumerate(states)
        if state.axis_id is None
    ]
    return sorted(views, key=lambda view: view.rank)


def _lost(state: AxisState) -> Concern:
    since = msg(" since {0}", local_text(state.seen_s, seconds=True)) if state.seen_s else ""
    return Concern(
        "lost", msg("No contact with the board{0}", since), sentence(state.problem or "")
    )


def _view(
    db: Database, axis: AxisRecord, state: AxisState | None, outlook: Outlook | None
) -> AxisView:
    known = concerns.of_outlook(outlook, axis.status) if outlook else []
    head = (f"axis-{axis.id}", axis.label, axis.id)
    if state is None:
        return AxisView(*head, "none", msg("Not connected"), *_on_record(axis, known), BLANK)
    if state.snapshot is None:
        found = concerns.worst_first([_lost(state), *known])
        return AxisView(*head, "lost", msg("No contact"), sentence(str(state.target)), found, BLANK)
    status, identity = state.snapshot.status, state.snapshot.identity
    parameters = db.axes.parameters(axis.id)
    worse = replace(status, **outlook.worse_wear(vars(status))) if outlook else status
    about = msg("{0} · board {1}", sentence(str(state.target)), identity.serial)
    if status.holder != "none":
        about += msg(" · run from {0}", msg(entry_named(codes.SOURCES, status.holder).meaning))
    return AxisView(
        *head,
        "live",
        sentence(status.state),
        about,
        concerns.of_axis(vars(status), outlook),
        gauges(replace(state.snapshot, status=worse), parameters),
        worse.life_used_percent,
        _protections(parameters, identity),
        f"{status.in_motion} {status.homed} {status.starts} {status.faults} {identity.config_crc}",
        status.in_motion,
        bool(parameters.get("contactors")),
        bool(parameters.get("seat_way")),
    )


def _protections(parameters: Mapping[str, int], identity: Identity) -> list[dict[str, str]]:
    if not parameters:
        return []
    block = [parameters.get(entry.name, entry.default) for entry in params.PARAMETERS]
    found = protections(block, identity.raw["firmware"], identity.raw["board"])
    return [{"name": name, "title": TITLES[name], **asdict(of)} for name, of in found.items()]


def _on_record(axis: AxisRecord, known: list[Concern]) -> tuple[str, list[Concern]]:
    if not (axis.status and axis.last_seen_s):
        return msg("No board has been logged"), concerns.worst_first(known)
    past = [
        replace(concern, title=msg("When last logged: {0}", concern.title))
        for concern in concerns.of_status(axis.status)
        if concern not in known
    ]
    return msg("Last logged {0}", local_text(axis.last_seen_s)), concerns.worst_first(known + past)
