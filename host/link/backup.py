"""All that a board knows of its axis, and how it gets onto another board."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from jackguard.host.errors import Refused
from jackguard.host.language import msg
from jackguard.host.link.client import Client
from jackguard.host.link.wording import duration
from jackguard.shared import codes, faults, record
from jackguard.shared.crc import crc16

NUT_WORN = faults.FAULTS[faults.NUT_WORN].name
# Beside the counters: the record's words that a restore reads.
MARKS = {
    "flags": record.FLAGS,
    "gap_anchor_um": record.GAP_ANCHOR_UM,
    "gap_extra_um": record.GAP_EXTRA_UM,
    "bound_up_um": record.BOUND_UP_UM,
    "bound_down_um": record.BOUND_DOWN_UM,
}
# These say nothing about the machine, or end with a power cut in any case.
_NOT_CARRIED = {
    faults.FAULTS[fault].name
    for fault in (
        *(faults.DRIVE_LOST, faults.DRIVE_FAULT, faults.DRIVE_LATE, faults.DRIVE_EXCEPTION),
        *(faults.FIRMWARE_ERROR, faults.WATCHDOG),
        *(faults.PARAMETERS_DAMAGED, faults.LOG_DAMAGED, faults.FLASH_FAILED, faults.FORMAT_NEWER),
    )
}
_TOTALS = [
    entry.name
    for entry in record.COUNTERS
    if record.POWERED_S <= entry.number <= record.NUT_NUMBER
    or record.LOAD_BAND_S <= entry.number < record.SERVICED_RUNNING_S
]
_DEFAULT_RATE = 1000


@dataclass(frozen=True)
class Knowledge:
    """What one board has counted and learnt."""

    serial: str
    counters: Mapping[str, int]
    faults: tuple[str, ...] = ()
    marks: Mapping[str, int] = field(default_factory=dict)
    """By the names in MARKS. Firmware 0.1 shows only the flag of a measured wear."""

    @property
    def wear_mm(self) -> float:
        return self.counters["wear_nm"] / 1e6

    @property
    def inhibited(self) -> bool:
        return NUT_WORN in self.faults

    def continues(self, earlier: "Knowledge") -> bool:
        """Whether these counters can have grown out of those."""
        names = ("starts", "running_s", "distance_m", "work_m", "nut_number")
        return all(self.counters[name] >= earlier.counters[name] for name in names)

    def with_wear(self, wear_nm: int, measured: bool) -> "Knowledge":
        flags = self.marks.get("flags", 0) & ~record.WEAR_MEASURED | record.WEAR_MEASURED * measured
        counters = {**self.counters, "wear_nm": wear_nm}
        return replace(self, counters=counters, marks={**self.marks, "flags": flags})


@dataclass(frozen=True)
class Backup:
    name: str
    time_s: float
    image: bytes
    """The configuration, as `Client.push` takes it."""
    knowledge: Knowledge
    code_set: bool = False


def read_marks(client: Client, wear_measured: bool) -> dict[str, int]:
    words = client.record_words(min(MARKS.values()), max(MARKS.values()))
    if words is None:
        return {"flags": record.WEAR_MEASURED * wear_measured}
    return {name: words[word] for name, word in MARKS.items()}


def read_knowledge(client: Client) -> Knowledge:
    snapshot = client.snapshot()
    marks = read_marks(client, snapshot.status.wear_measured)
    return Knowledge(snapshot.identity.serial, client.counters(), snapshot.status.faults, marks)


def take_backup(client: Client, now_s: float) -> Backup:
    image = client.pull()
    if not image:
        raise Refused(msg("the board has no parameters, so there is nothing to back up."))
    snapshot = client.snapshot()
    name, code_set = snapshot.identity.name, snapshot.status.code_set
    return Backup(name, now_s, image, read_knowledge(client), code_set)


def lacks(one: Knowledge, other: Knowledge) -> list[str]:
    """What `other` knows and `one` does not, in words."""
    own, known = one.counters, other.counters
    found = []
    if not (one.continues(other) and own["nut_number"] > known["nut_number"]):
        if other.inhibited and not one.inhibited:
            found.append(msg("the inhibit for a worn nut"))
        if other.wear_mm > one.wear_mm + 0.0005:
            found.append(msg("a wear of {0:.3f} mm, not {1:.3f}", other.wear_mm, one.wear_mm))
    for name, what in (("nut_number", msg("nut changes")), ("starts", "starts")):
        if known[name] > own[name]:
            found.append(msg("{0} {1}, not {2}", known[name], what, own[name]))
    if known["running_s"] > own["running_s"]:
        found.append(
            msg("{0} in motion, not {1}", duration(known["running_s"]), duration(own["running_s"]))
        )
    return found


def merged(
    earlier: Knowledge, later: Knowledge, *, add: bool = False, wear_known: bool = False
) -> Knowledge:
    """The more cautious of the two, for one axis.

    With `add`, `later` began at zero where `earlier` ended. With `wear_known`, it has been told
    the wear since, so its figure holds even if it is the lower one.
    """
    old, new = earlier.counters, later.counters
    goes_on = not add and later.continues(earlier)
    counters = dict(old)
    for name in _TOTALS:
        counters[name] = old[name] + new[name] if add else max(old[name], new[name])
    more_m, counters["work_um"] = divmod(counters["work_um"], 1_000_000)
    counters["work_m"] += more_m
    counters["clock_min"] = max(old["clock_min"], new["clock_min"])
    if (add or goes_on) and new["wear_rate_permille"] != _DEFAULT_RATE:
        counters["wear_rate_permille"] = new["wear_rate_permille"]
    if counters["nut_number"] > old["nut_number"]:
        counters["nut_work_m"] = counters["work_m"] - (new["work_m"] - new["nut_work_m"])
    for service in codes.SERVICES:
        running, clock = (f"serviced_{n}_{service.number}" for n in ("running_s", "clock_min"))
        if new["serviced"] >> service.number & 1 and new[clock] >= old[clock]:
            counters[running] = counters["running_s"] - (new["running_s"] - new[running])
            counters[clock] = new[clock]
            counters["serviced"] |= 1 << service.number
        elif not old[clock] or (goes_on and 0 < new[clock] < old[clock]):
            counters[clock] = new[clock]

    same_board = goes_on and later.serial == earlier.serial
    carried = {NUT_WORN} & set(earlier.faults) if same_board else set(earlier.faults)
    bars = 0 if same_board else earlier.marks.get("flags", 0) & record.CARRIED_FLAGS
    worn = max(later, earlier, key=lambda each: each.wear_mm)
    if wear_known or (goes_on and new["nut_number"] > old["nut_number"]):
        worn = later
        carried.discard(NUT_WORN)
    elif add:
        carried &= {NUT_WORN}  # the axis has run since
        if new["wear_nm"]:
            worn = earlier.with_wear(old["wear_nm"] + new["wear_nm"], False)
    counters["wear_nm"] = worn.counters["wear_nm"]
    flags = bars | later.marks.get("flags", 0) & record.CARRIED_FLAGS
    flags |= worn.marks.get("flags", 0) & record.WEAR_MEASURED
    latched = tuple(sorted(carried.union(later.faults)))
    marks = {**worn.marks, "flags": flags}
    for name in ("bound_up_um", "bound_down_um"):
        marks[name] = later.marks.get(name, 0) or (0 if same_board else earlier.marks.get(name, 0))
    return Knowledge(later.serial, counters, latched, marks)


def restore(client: Client, backup: Backup, *, force: bool = False) -> list[str]:
    """Put a backup on a board, whole or not at all. Returns what happened, in words.

    What the board knows beyond the backup is kept. A board that has served an axis of another
    name needs `force`, and then keeps only its wear, if that is the greater.
    """
    present, name = read_knowledge(client), client.identity().name
    lines = []
    if name in ("", backup.name) or present.serial == backup.knowledge.serial:
        wanted = merged(backup.knowledge, present)
        if newer := lacks(backup.knowledge, present):
            lines.append(
                msg(
                    "The board knows more than the backup, and keeps it: {0}.",
                    msg("; ").join(newer),
                )
            )
    elif force:
        wanted = backup.knowledge
        if present.wear_mm > wanted.wear_mm or present.inhibited > wanted.inhibited:
            lines.append(
                msg("The board keeps the wear of {0}. Measure the nut, and record that.", name)
            )
    else:
        raise Refused(
            msg(
                "the board serves {0}, not {1}, and was left as it is. Check --port and --unit, "
                "or give --force to overwrite its parameters and counters.",
                name,
                backup.name,
            )
        )
    client.restore(backup.image, _block(wanted))
    status = client.status()
    if status.ball_screw:
        life = msg("{0:.1f} % of the rating life used (estimate)", status.life_used_percent)
    else:
        life = (
            msg("{0:.3f} mm of wear", status.wear_mm)
            if status.wear_measured
            else msg("{0:.3f} mm of wear (estimate)", status.wear_mm)
        )
    lines.insert(
        0,
        msg(
            "Restored {0}: its parameters, {1}, {2} starts, service state.",
            backup.name,
            life,
            status.starts,
        ),
    )
    if NUT_WORN in status.faults:
        lines.append(
            msg("The nut is worn, so motion is inhibited. `jackguard recover` lowers the load.")
        )
    if others := [fault for fault in status.faults if fault != NUT_WORN]:
        lines.append(msg("Latched: {0}. See `jackguard status`.", msg(", ").join(others)))
    if backup.code_set and not status.code_set:
        lines.append(
            msg("The unlock code is never backed up. Set it again with `jackguard access`.")
        )
    return [*lines, msg("Run `jackguard home` before the axis works.")]


def _block(knowledge: Knowledge) -> bytes:
    words = [0] * record.MAIN_WORDS
    words[record.GAP_ANCHOR_UM] = -1
    for entry in record.COUNTERS:
        words[entry.number] = min(knowledge.counters[entry.name], (1 << 30) - 1)
    for name, value in knowledge.marks.items():
        words[MARKS[name]] = value
    for entry in faults.FAULTS:
        if entry.name in knowledge.faults and entry.name not in _NOT_CARRIED:
            words[record.FAULTS_0 + entry.number // 16] |= 1 << entry.number % 16
    body = struct.pack(f">H{record.MAIN_WORDS}i", record.VERSION, *words)
    return body + crc16(body, 0, len(body)).to_bytes(2)
