"""An axis file, edited through the fields that its models give."""

import tomllib

import pytest

from jackguard.host.axis import parse_axis
from jackguard.host.axis.form import edited, form_fields
from jackguard.host.errors import BadInput
from support.axis_files import AXIS_EXAMPLES, REFERENCE

TEXT = REFERENCE.read_text(encoding="utf-8")


def comments(text):
    return [line.partition("#")[2] for line in text.splitlines() if "#" in line]


def test_every_field_of_every_example_reads_back_as_it_was_shown():
    for path in AXIS_EXAMPLES:
        text = path.read_text(encoding="utf-8")
        metric = {field.key for field in form_fields("")}
        values = {field.key: field.value for field in form_fields(text) if field.value}
        if values.keys() <= metric and "catalogues" not in tomllib.loads(text):
            assert parse_axis(edited("", values), "a").file == parse_axis(text, "a").file


def test_comments_outlive_every_kind_of_change():
    changes = {
        "load.force_kn": "7,5",
        "load.free_length_mm": "",
        "load.euler_case": "3",
        "jack.bellows": "true",
        "jack.data.max_housing_c": "70",
        "plc.positions_mm": "50, 120.5",
        "site.ambient_c": "",
        "name": 'a "b" # c',
    }
    text = edited(TEXT, changes)
    assert comments(text)[1:] == comments(TEXT)
    file = parse_axis(text, "axis.toml").file
    assert (file.load.force_kn, file.load.free_length_mm, file.load.euler_case) == (7.5, None, 3)
    assert (file.jack.bellows, file.jack.data.max_housing_c) == (True, 70)
    assert (file.plc.positions_mm, file.name) == ((50, 120.5), 'a "b" # c')
    assert "site" not in tomllib.loads(text)


def test_a_key_in_inches_is_edited_in_inches():
    text = edited(TEXT.replace("stroke_mm = 400", "stroke_in = 15"), {"jack.stroke_in": "10"})
    assert parse_axis(text, "axis.toml").stroke_mm == 254


@pytest.mark.parametrize(
    ("key", "typed"),
    [("load.force_kn", "nan"), ("plc.positions_mm", "10,5"), ("catalogues", "a"), ("x.y", "1")],
)
def test_bad_input_names_its_key(key, typed):
    with pytest.raises(BadInput, match=key):
        edited(TEXT, {key: typed})
