"""Status and events, as text and as JSON."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import timedelta
from typing import Any

from jackguard.host.language import msg, translate
from jackguard.host.link.events import CLOCK_EPOCH, Event, subject_of, value_row
from jackguard.host.link.readings import Detail, Identity, Snapshot, Status
from jackguard.host.link.wording import basis, duration, entry_named, explain
from jackguard.shared import codes, faults, record


def _plain(reading: Status | Detail | Identity | Event) -> dict[str, Any]:
    return {item.name: getattr(reading, item.name) for item in fields(reading) if item.repr}


def status_json(snapshot: Snapshot, counters: Mapping[str, int] | None = None) -> dict[str, Any]:
    report = _plain(snapshot.identity) | _plain(snapshot.status)
    report["detail"] = _plain(snapshot.detail)
    if counters is not None:
        report["counters"] = dict(counters)
    return report


def status_text(
    snapshot: Snapshot, counters: Mapping[str, int] | None = None, drive_fault: str | None = None
) -> str:
    status, identity = snapshot.status, snapshot.identity
    state = msg(entry_named(codes.STATES, status.state).meaning)
    if status.seated:
        state += msg("; seated")
    if status.holder != "none":
        state += msg("; held by {0}", msg(entry_named(codes.SOURCES, status.holder).meaning))
    rows = _figures(status, snapshot.detail) if identity.name else []
    rows += [
        (
            msg("Starts"),
            msg("{0}, {1} within the last hour", status.starts, snapshot.detail.starts_in_hour),
        ),
        (msg("Changes"), msg("allowed") if status.access else msg("locked")),
        (
            msg("Board"),
            msg("{0} {1}, firmware {2}", identity.board, identity.serial, identity.firmware),
        ),
        *((msg("Fault"), line) for line in explain(faults.FAULTS, status.faults)),
        *([(msg("Drive"), drive_fault)] if drive_fault else []),
        *((msg("Warning"), line) for line in explain(faults.WARNINGS, status.warnings)),
    ]
    if not status.clock_known:
        rows.append((msg("Clock"), msg("not set since boot, so notices by date may come late")))
    state = msg("{0}: {1}", translate(status.state), translate(state))
    rows = [(translate(msg("State")), state), *_translated(rows)]
    if identity.name:
        rows.insert(0, (translate(msg("Axis")), identity.name))
    width = max(12, *(len(label) for label, _ in rows))
    lines = [f"{label:<{width}} {text}" for label, text in rows]
    if counters is not None:
        rows = _translated(_counter_rows(counters, status.ball_screw))
        width = max(len(label) for label, _ in rows)
        lines += ["", translate(msg("Counters"))]
        lines += [f"  {label:<{width}}  {text}" for label, text in rows]
    return "\n".join(line.rstrip() for line in lines)


def _translated(rows: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(translate(label), translate(text)) for label, text in rows]


def _hours(seconds: int) -> str:
    return msg("{0:.1f} h", seconds / 3600) if seconds >= 3600 else duration(seconds)


def _date(clock_min: int) -> str:
    if not clock_min:
        return msg("date unknown")
    return f"{(CLOCK_EPOCH + timedelta(minutes=clock_min)).astimezone():%Y-%m-%d %H:%M}"


def _counter_rows(counters: Mapping[str, int], ball_screw: bool) -> list[tuple[str, str]]:
    work_m = counters["work_m"] + counters["work_um"] / 1e6
    rows = [
        (msg("Power-ups"), str(counters["boots"])),
        (msg("Time with power"), _hours(counters["powered_s"])),
        (msg("Running time"), _hours(counters["running_s"])),
        (msg("Starts"), str(counters["starts"])),
        (msg("Travel"), msg("{0} m", counters["distance_m"])),
        (msg("Load-weighted travel"), msg("{0:.1f} m", work_m)),
        (msg("  since the last nut change"), msg("{0:.1f} m", work_m - counters["nut_work_m"])),
        (msg("Faults"), str(counters["trips"])),
        (msg("  overloads and jams"), str(counters["overloads"])),
        (msg("Nut changes"), str(counters["nut_number"])),
    ]
    if not ball_screw:
        rows += [
            (msg("Wear of the worst nut"), msg("{0:.3f} mm", counters["wear_nm"] / 1e6)),
            (
                msg("Wear rate"),
                msg("{0:.2f} times the default", counters["wear_rate_permille"] / 1000),
            ),
        ]
    rows.append((msg("Board's clock"), _date(counters["clock_min"])))
    for title, name, bands in (
        (msg("Running time by load"), "load_band_s", record.LOAD_BANDS),
        (msg("Time by housing temperature"), "temperature_band_s", record.HEAT_BANDS),
    ):
        rows.append((title, ""))
        rows += [
            (msg("  {0}", msg(band)), _hours(counters[f"{name}_{n}"]))
            for n, band in enumerate(bands)
        ]
    rows.append((msg("Last service"), ""))
    for service in codes.SERVICES:
        n, done = service.number, msg("not yet done")
        if counters["serviced"] >> n & 1:
            date = _date(counters[f"serviced_clock_min_{n}"])
            done = msg(
                "{0}, at a running time of {1}", date, _hours(counters[f"serviced_running_s_{n}"])
            )
        rows.append((msg("  {0}", msg(service.meaning).partition(";")[0]), done))
    return rows


def _figures(status: Status, detail: Detail) -> list[tuple[str, str]]:
    position = msg("{0:.2f} mm", status.position_mm) if status.homed else msg("unknown")
    if status.homed and status.position_estimated:
        position = msg("{0:.0f} mm (estimate)", status.position_mm)
    if status.in_motion:
        position += msg(", at {0:.1f} mm/s", status.speed_mm_s)
    duty = msg("{0:.1f} % of the window", status.duty_used_percent)
    duty += msg("; {0:.1f} % is permitted", status.duty_limit_percent)
    rows = [
        (
            msg("Position"),
            msg(
                "{0} (limits {1:.2f} to {2:.2f})", position, detail.soft_low_mm, detail.soft_high_mm
            ),
        ),
        (msg("Duty"), duty),
    ]
    if status.stroke_wait_s is None:
        rows.append((msg("Wait"), msg("a full stroke does not fit in one move")))
    elif status.stroke_wait_s and not status.in_motion:
        rows.append(
            (msg("Wait"), msg("{0} until a full stroke fits", duration(status.stroke_wait_s)))
        )
    for label, celsius, measured in (
        (msg("Housing"), status.temperature_c, status.temperature_measured),
        (msg("Nut"), status.nut_temperature_c, False),
        (msg("Gear unit"), detail.gear_temperature_c, False),
    ):
        if celsius is not None:
            rows.append((label, msg("{0:.1f} °C ({1})", celsius, basis(measured))))
    used = msg("{0:.1f} %", status.life_used_percent)
    if status.ball_screw:
        rows.append((msg("Life"), msg("{0} of the rating life is used (estimate)", used)))
    else:
        wear = msg(
            "{0:.3f} mm, {1} of the limit ({2})", status.wear_mm, used, basis(status.wear_measured)
        )
        rows.append((msg("Wear"), wear))
    rows.append(
        (msg("Load"), msg("{0:.2f} kN per jack ({1})", status.load_kn, basis(status.load_measured)))
    )
    return rows


def event_json(event: Event) -> dict[str, Any]:
    about = subject_of(event.code, event.subject)
    row = value_row(event.code, event.subject)
    return _plain(event) | {
        "time": event.time.isoformat() if event.time else None,
        "name": event.name,
        "subject_name": about.name if about else None,
        "value_meaning": row.value if row.unit else None,
        "value_unit": row.unit or None,
        "text": event.text,
        "remedy": event.remedy,
    }


def event_text(event: Event, drive_fault: str | None = None) -> str:
    if event.time:
        when = f"{event.time.astimezone():%Y-%m-%d %H:%M}"
    else:
        when = msg("boot {0} + {1}", event.boot, duration(event.uptime_s))
    text = (
        msg("{0}: {1}", event.text.partition(" (")[0], drive_fault) if drive_fault else event.text
    )
    return msg(
        "{0:>6}  {1:<22} {2:<14} {3}. {4}", event.sequence, when, event.name, text, event.remedy
    ).rstrip()
