"""`jackguard status`"""

import json
from dataclasses import asdict

import click

from jackguard.host.commands._options import Link, json_option, link_options
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.link import display
from jackguard.host.link.drive_fault import drive_findings, present_drive_fault
from jackguard.host.protections import protection_lines, protections


@click.command()
@link_options
@json_option
@click.option("--counters", "with_counters", is_flag=True, help="Add the service counters.")
def command(link: Link, as_json: bool, with_counters: bool) -> None:
    """Show state, position, duty, temperature, wear, faults and protections."""
    with link.connect() as axis:
        snapshot = axis.snapshot()
        counters = axis.counters() if with_counters else None
        drive_fault = present_drive_fault(axis, snapshot.status.faults)
        findings = drive_findings(axis, snapshot.status)
        raw = snapshot.identity.raw
        active = protections(axis.parameters(), raw["firmware"], raw["board"])
    if as_json:
        report = display.status_json(snapshot, counters) | {"drive_fault": drive_fault}
        report["drive_findings"] = findings
        report["protections"] = {name: asdict(of) for name, of in active.items()}
        echo(json.dumps(report, indent=2))
    else:
        drive = msg("; ").join(filter(None, (drive_fault, *findings)))
        echo(display.status_text(snapshot, counters, drive))
        if active:
            echo(msg("\n").join(["", msg("Protections"), *protection_lines(active)]))
