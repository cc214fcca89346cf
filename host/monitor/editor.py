"""The parameter editor's requests. It edits the axis file that the board holds.

A write must bring the seal of a preview, so that what is written is what was shown.
"""

import hashlib
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from flask import Blueprint

from jackguard.host.axis import Axis, parse_axis
from jackguard.host.axis.form import Field, edited, form_fields, shown
from jackguard.host.drives.loader import profile_names
from jackguard.host.errors import BadInput, Refused
from jackguard.host.language import msg
from jackguard.host.link.client import Client
from jackguard.host.link.configuration import (
    Difference,
    checked_image,
    compare,
    setting_differences,
    stored_image,
)
from jackguard.host.monitor.boards import Boards
from jackguard.host.monitor.body import optional, typed
from jackguard.host.plan.image import Image
from jackguard.host.protections import TITLES
from jackguard.host.records.database import Database
from jackguard.host.report.concerns import sentence
from jackguard.host.sizing.check import check_axis
from jackguard.host.sizing.findings import Finding
from jackguard.host.sizing.render import limit_text, number

_PROFILE = "drive.profile"


@dataclass(frozen=True)
class _Draft:
    stored: Image
    axis: Axis
    seal: str


def _stored(client: Client) -> tuple[Image, str]:
    """With the configuration's checksum."""
    basis, stored = client.identity().config_crc, stored_image(client)
    if not stored.text:
        raise Refused(msg("the board's configuration holds no axis file. Push one."))
    return stored, basis


def _draft(client: Client) -> _Draft:
    changes: dict[str, Any] = optional("changes", {})
    if not all(isinstance(text, str) and text.isprintable() for text in changes.values()):
        raise BadInput(msg("each value must be one line of printable text."))
    if changes.get(_PROFILE, "") not in ("", *profile_names()):
        raise BadInput(msg("a drive profile of your own needs `jackguard config push`."))
    stored, basis = _stored(client)
    if typed("basis") != basis:
        raise Refused(msg("the board's parameters have changed meanwhile. Open the editor again."))
    axis = parse_axis(edited(stored.text, changes), f"{stored.name}.toml")
    return _Draft(stored, axis, hashlib.sha256((basis + axis.text).encode()).hexdigest())


def _field_view(field: Field) -> dict[str, Any]:
    choices = profile_names() if field.key == _PROFILE else map(shown, field.choices)
    view = {name: getattr(field, name) for name in ("key", "kind", "value", "default", "meaning")}
    return view | {"choices": list(choices)}


def _finding_view(finding: Finding) -> dict[str, str]:
    figure = (
        "" if finding.value is None else msg("{0} {1}", number(finding.value), finding.unit).strip()
    )
    return {
        "level": "fault" if finding.status == "failed" else "warning",
        "title": sentence(finding.message.rstrip(".")),
        "figures": msg(", ").join(filter(None, (figure, limit_text(finding)))),
        "remedy": finding.remedy,
        "source": finding.source,
    }


def _rows(differences: list[Difference]) -> list[list[str]]:
    return [[each.key, shown(each.board), shown(each.file)] for each in differences]


def _section(field: Field) -> str:
    return field.key.rpartition(".")[0]


def editor_routes(db_path: Path | str, boards: Boards) -> Blueprint:
    routes = Blueprint("editor", __name__, url_prefix="/api/axes/<int:axis_id>/parameters")

    @routes.post("/read")
    def read(axis_id: int) -> dict[str, Any]:
        with boards.visit(axis_id) as client:
            stored, basis = _stored(client)
        fields = form_fields(stored.text)
        order = list(dict.fromkeys(map(_section, fields)))
        fields.sort(key=lambda field: order.index(_section(field)))
        sections = [
            {"name": name, "fields": list(map(_field_view, own))}
            for name, own in groupby(fields, _section)
        ]
        return {"basis": basis, "sections": sections}

    @routes.post("/preview")
    def preview(axis_id: int) -> dict[str, Any]:
        with boards.visit(axis_id) as client:
            draft, firmware = _draft(client), client.identity().raw["firmware"]
        report = check_axis(draft.axis)
        settings = setting_differences(draft.stored, draft.axis)
        derived = compare(draft.stored, draft.axis, firmware).parameters if report.ok else []
        return {
            "ok": report.ok,
            "seal": draft.seal if report.ok and (settings or derived) else None,
            "findings": [_finding_view(each) for each in (*report.failures, *report.warnings)],
            "off": [
                [TITLES[name], protection.reason]
                for name, protection in report.protections.items()
                if protection.state == "off"
            ],
            "settings": _rows(settings),
            "derived": _rows(derived),
        }

    @routes.post("/write")
    def write(axis_id: int) -> dict[str, Any]:
        with boards.visit(axis_id, access=True) as client:
            draft = _draft(client)
            image, _ = checked_image(draft.axis)
            if typed("seal") != draft.seal:
                raise Refused(msg("these changes have not been checked. Check them first."))
            client.push(image)
            unhomed = client.status().state == "unhomed"
        lines = [
            msg("The new parameters are active and verified."),
            msg("The new axis file is among your downloads. Replace your own copy with it."),
            *[msg("Home the axis next.")] * unhomed,
        ]
        with Database(db_path) as db:
            name = f"{db.axes.get(axis_id).file_stem}.toml"
        return {"lines": lines, "file": {"name": name, "text": draft.axis.text}}

    return routes
