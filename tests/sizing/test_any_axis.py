"""Whatever valid values an axis file holds, `check` gives a report or a message."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jackguard.host.axis.sections import AxisFile
from jackguard.host.catalogue import Catalogue
from jackguard.host.catalogue.gears import entries
from jackguard.host.catalogue.kinds import JACK, MOTOR, SCREW
from jackguard.host.errors import BadInput
from jackguard.host.sizing.check import check_axis
from jackguard.host.sizing.render import report_json, report_text
from jackguard.host.tomlfile import choices_of, section_of
from support.axis_files import axis_with

CODES = {
    ("jack", "model"): JACK,
    ("jack", "screw"): SCREW,
    ("motor", "model"): MOTOR,
    ("gear_unit", "model"): entries.GEAR_UNIT,
    ("train", "bevel_gear_model"): entries.BEVEL_GEAR,
    ("train", "shaft_model"): entries.SHAFT,
}


def extremes(field):
    """The ends of a key's range, or all of its choices."""
    if field.annotation is bool:
        return [True, False]
    bounds = {
        name: getattr(rule, name)
        for rule in field.metadata
        for name in ("ge", "gt", "le")
        if hasattr(rule, name)
    }
    return choices_of(field) or [n + 0.001 if name == "gt" else n for name, n in bounds.items()]


def changes():
    for (section, key), kind in CODES.items():
        yield section, key, [entry.code for entry in Catalogue().entries(kind)]
    for section, outer in AxisFile.model_fields.items():
        if (model := section_of(outer)) and section not in ("gear_unit", "guide"):
            for key, field in model.model_fields.items():
                if values := extremes(field):
                    yield section, key, values


CHANGE = st.sampled_from(list(changes())).flatmap(
    lambda row: st.tuples(st.just(row[0]), st.just(row[1]), st.sampled_from(row[2]))
)


@pytest.mark.slow
@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(st.lists(CHANGE, max_size=5), st.booleans())
def test_extreme_values_never_end_in_a_traceback(changed, planned):
    sections = {"cycle": {"cycles_per_hour": 2}} if planned else {}
    for section, key, value in changed:
        sections.setdefault(section, {})[key] = value
    try:
        report = check_axis(axis_with(**sections))
    except BadInput as error:
        assert str(error).startswith("axis.toml: ")
        return
    assert json.loads(report_json(report))["ok"] == ("FAIL" not in report_text(report))
    assert all(finding.remedy for finding in report.failures + report.warnings)
