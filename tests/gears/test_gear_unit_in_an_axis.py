import re
from pathlib import Path

import pytest

from jackguard.host.axis import parse_axis
from jackguard.host.errors import BadInput
from jackguard.host.sizing.check import check_axis

MANUAL = (Path(__file__).parents[2] / "docs" / "reference/catalogues.md").read_text(
    encoding="utf-8"
)
BY_CODE, BY_NAMEPLATE = re.findall(r"```toml\n(\[gear_unit\].*?)```", MANUAL, re.S)
AXIS = """
name = "geared"
jack = { model = "NSE25-SN", stroke_mm = 400 }
load = { force_kn = 12, direction = "tension" }
motor = { model = "71B4", brake = true }
"""


def gear_findings(section):
    report = check_axis(parse_axis(AXIS + section, "axis.toml"))
    return {each.name: each.status for each in report.findings if "gear_unit" in each.name}


@pytest.mark.parametrize("section", [BY_CODE, BY_NAMEPLATE], ids=["code", "nameplate"])
def test_the_manuals_gear_units_pass_check(section):
    findings = gear_findings(section)
    assert findings["gear_unit_service"] == findings["gear_unit_thermal"] == "ok"


def test_a_gear_unit_that_is_too_small_fails_check():
    assert gear_findings('[gear_unit]\nmodel = "NSG2-L"')["gear_unit_peak_torque"] == "failed"


def test_an_unknown_gear_unit_names_the_file_the_key_and_the_nearest_code():
    with pytest.raises(BadInput, match=r"axis\.toml: gear_unit\.model: .*nearest is CHM063-10"):
        gear_findings('[gear_unit]\nmodel = "CHM63-10"')
