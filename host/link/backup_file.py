"""A backup as a JSON file, with a version and a checksum."""

import base64
import json
import zlib
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg
from jackguard.host.link.backup import MARKS, Backup, Knowledge, lacks
from jackguard.host.plan.image import unpack
from jackguard.host.text import read_text, whole_file
from jackguard.shared import record

FORMAT_VERSION = 1
_KIND = "jackguard backup"


def _checksum(fields: dict[str, Any]) -> str:
    return f"{zlib.crc32(json.dumps(fields, sort_keys=True).encode()):08x}"


def backup_text(backup: Backup) -> str:
    known = backup.knowledge
    fields = {
        "format": _KIND,
        "version": FORMAT_VERSION,
        "axis": backup.name,
        "board": known.serial,
        "time": datetime.fromtimestamp(backup.time_s, UTC).isoformat(timespec="seconds"),
        "code_set": backup.code_set,
        "faults": list(known.faults),
        "counters": dict(known.counters),
        "marks": dict(known.marks),
        "configuration": base64.b64encode(backup.image).decode(),
    }
    return json.dumps(fields | {"crc32": _checksum(fields)}, indent=1) + "\n"


def parse_backup(text: str, source: str = "the file") -> Backup:
    damaged = BadInput(msg("{0}: the backup is damaged, or was edited. Use another copy.", source))
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError):
        if _KIND in text:
            raise damaged from None
        fields = None
    if not isinstance(fields, dict) or fields.get("format") != _KIND:
        raise BadInput(msg("{0}: this is not a file that `jackguard backup` wrote.", source))
    version = fields.get("version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise BadInput(
            msg(
                "{0}: the backup has version {1}, newer than this jackguard knows ({2}). Update "
                "jackguard.",
                source,
                version,
                FORMAT_VERSION,
            )
        )
    if fields.pop("crc32", None) != _checksum(fields):
        raise damaged
    try:
        image = base64.b64decode(fields["configuration"])
        unpack(image)
        counters = {entry.name: int(fields["counters"][entry.name]) for entry in record.COUNTERS}
        marks = {name: int(fields["marks"][name]) for name in MARKS if name in fields["marks"]}
        known = Knowledge(fields["board"], counters, tuple(fields["faults"]), marks)
        time_s = datetime.fromisoformat(fields["time"]).timestamp()
        return Backup(fields["axis"], time_s, image, known, fields["code_set"])
    except (KeyError, TypeError, ValueError, Refused):
        raise damaged from None


def load_backup(path: Path) -> Backup:
    return parse_backup(read_text(path), str(path))


def save_backup(backup: Backup, path: Path, *, force: bool = False) -> None:
    """Without `force`, only an earlier backup of the same axis that knows no more is replaced."""
    if path.is_file() and path.stat().st_size and not force:
        try:
            old = load_backup(path)
        except BadInput:
            old = None
        lost = lacks(backup.knowledge, old.knowledge) if old else []
        if old is None or old.name != backup.name or lost:
            cause = (
                msg("knows more than the board ({0})", msg("; ").join(lost))
                if lost
                else msg("is another file")
            )
            raise BadInput(
                msg(
                    "{0} exists and {1}. Choose another name, or replace it with --force.",
                    path,
                    cause,
                )
            )
    with whole_file(path) as file:
        file.write(backup_text(backup))
