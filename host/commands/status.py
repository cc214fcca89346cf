"""`jackguard status`"""

from dataclasses import asdict

import click

from jackguard.host.commands._fleet import Outcome, for_each, group_options
from jackguard.host.commands._options import Link, json_option
from jackguard.host.language import msg
from jackguard.host.link import display
from jackguard.host.link.drive_fault import drive_findings, present_drive_fault
from jackguard.host.protections import protection_lines, protections


@click.command()
@group_options
@json_option
@click.option("--counters", "with_counters", is_flag=True, help="Add the service counters.")
def command(links: list[Link], as_json: bool, with_counters: bool) -> None:
    """Show state, position, duty, temperature, wear, faults and protections."""
    if not links:
        raise click.MissingParameter(param_hint="'--port'", param_type="option")
    for_each(links, lambda link: _status(link, with_counters, len(links) == 1), as_json)


def _status(link: Link, with_counters: bool, with_protections: bool) -> Outcome:
    with link.connect() as axis:
        snapshot = axis.snapshot()
        counters = axis.counters() if with_counters else None
        drive_fault = present_drive_fault(axis, snapshot.status.faults)
        findings = drive_findings(axis, snapshot.status)
        ip_address = axis.ip_address()
        group = axis.group()
        raw = snapshot.identity.raw
        active = protections(axis.parameters(), raw["firmware"], raw["board"])
    report = display.status_json(snapshot, counters) | {"drive_fault": drive_fault}
    report["drive_findings"] = findings
    report["ip_address"] = ip_address
    report["protections"] = {name: asdict(of) for name, of in active.items()}
    drive = msg("; ").join(filter(None, (drive_fault, *findings)))
    lines = [display.status_text(snapshot, counters, drive)]
    lines += [msg("Ethernet address: {0}", ip_address)] if ip_address else []
    if group:
        report["group"] = asdict(group)
        lines.append(group.text())
    shown = {name: of for name, of in active.items() if with_protections or of.state == "off"}
    if shown:
        lines += ["", msg("Protections"), *protection_lines(shown)]
    return Outcome(msg("\n").join(lines), report)
