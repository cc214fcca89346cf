"""The questions of `jackguard init`. A flag and a typed answer are read by the same function."""

import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic.fields import FieldInfo

from jackguard.host.axis.jack import resolve_jack
from jackguard.host.axis.motor import resolve_motor
from jackguard.host.axis.sections import AxisFile, JackSection, MotorSection
from jackguard.host.catalogue import Catalogue
from jackguard.host.catalogue.kinds import JACK, JackData
from jackguard.host.commission.console import read_choice, read_number
from jackguard.host.drives import contactor, load_profile, profile_names
from jackguard.host.errors import BadInput
from jackguard.host.flash.advice import boards_in_order
from jackguard.host.flash.boardfile import load_board
from jackguard.host.language import msg
from jackguard.host.tomlfile import choices_of, nearest, section_of, types_of

Answers = Mapping[str, Any]
"""By their keys in the axis file, such as "jack.model"."""
Reader = Callable[[str, Answers], Any]

_OTHER = "other"
_STANDARD = "standard"
_LATER = "later"
_BOARDS = boards_in_order()
_DATA = "jack.data."


def field_of(key: str) -> FieldInfo:
    *sections, name = key.split(".")
    fields = AxisFile.model_fields
    for section in sections:
        model = section_of(fields[section])
        assert model is not None
        fields = model.model_fields
    return fields[name]


@dataclass(frozen=True)
class Question:
    flag: str
    key: str
    text: str
    read: Reader
    default: str | None = None
    """Only where a wrong one errs on the safe side, or shows at once."""
    applies: Callable[[Answers], bool] = lambda _: True
    optional: bool = False
    """Answers that are piped in may end before it."""


def _number(flag: str, key: str, text: str, unit: str = "", **more: Any) -> Question:
    field = field_of(key)
    low, high = (
        next(getattr(rule, bound) for rule in field.metadata if hasattr(rule, bound))
        for bound in ("ge", "le")
    )

    def read(typed: str, _: Answers) -> float:
        value = read_number(typed, unit, low, high)
        if int in types_of(field) and not value.is_integer():
            raise BadInput(msg("it must be a whole number; the nearest is {0}", round(value)))
        return int(value) if value.is_integer() else value

    return Question(
        flag, key, msg("{0}, in {1}?", text, unit) if unit else f"{text}?", read, **more
    )


def _choice(flag: str, key: str, text: str, **more: Any) -> Question:
    choices = {str(choice): choice for choice in choices_of(field_of(key))}
    choices = choices or {"yes": True, "no": False}
    return Question(
        flag,
        key,
        msg("{0} ({1})", text, msg(", ").join(choices)),
        lambda typed, _: choices[read_choice(typed, list(choices))],
        **more,
    )


def _jack(typed: str, _: Answers) -> str:
    """A name that is not meant as an order code of the catalogue stands for another maker's."""
    catalogue = Catalogue()
    if catalogue.get(JACK, typed) or re.match(r"(?i)n\W*s\W*e\W*\d", typed):
        return catalogue.find(JACK, typed).code
    if not (typed.isprintable() and len(typed) <= 60):
        raise BadInput(msg("it must be one line of at most 60 characters"))
    return typed


def _lacks(*keys: str) -> Callable[[Answers], bool]:
    """Whether the catalogue has none of these figures for the jack; with no keys, no entry."""

    def lacks(answers: Answers) -> bool:
        if "jack.model" not in answers:
            return False
        entry = Catalogue().get(JACK, answers["jack.model"])
        return entry is None or (bool(keys) and all(getattr(entry, k) is None for k in keys))

    return lacks


def _screw(typed: str, answers: Answers) -> str:
    code = None if typed.casefold() == _STANDARD else typed
    data = {k.removeprefix(_DATA): value for k, value in answers.items() if k.startswith(_DATA)}
    section = JackSection(
        model=answers["jack.model"], screw=code, stroke_mm=100, data=JackData(**data)
    )
    return resolve_jack(section, Catalogue())[1].code


def _motor(typed: str, answers: Answers) -> str | None:
    if typed.casefold() == _OTHER:
        return None
    section = MotorSection(model=typed, brake=answers["motor.brake"])
    try:
        return resolve_motor(section, Catalogue()).code
    except BadInput as error:
        cause = str(error).partition(". For another motor")[0]
        raise BadInput(msg('{0}. For any other motor, answer "{1}"', cause, _OTHER)) from None


def _rpm(typed: str, _: Answers) -> float:
    rpm = read_number(typed, "rpm", 300, 2990)
    nameplate = MotorSection(power_kw=1, rated_rpm=rpm, rated_current_a=1)
    return round(resolve_motor(nameplate, Catalogue()).rated_rpm)


def _drives() -> list[str]:
    return [*profile_names(), contactor.NAME]


def _drive(typed: str, _: Answers) -> str:
    names = _drives()
    fitting = [name for name in names if typed.casefold() in name]
    if len(fitting) == 1:
        return fitting[0]
    if typed.casefold().endswith(".toml"):
        raise BadInput(
            msg('answer "terminal" for now, and then name your profile in the axis file')
        )
    load_profile(typed)
    return nearest(typed, names) or typed


def _switch(end: str, text: str) -> Question:
    """A new machine's switches go where `check` says."""

    def read(typed: str, answers: Answers) -> float | None:
        stroke_mm = answers["jack.stroke_mm"]
        return None if typed.casefold() == "none" else read_number(typed, "mm", 0.1, stroke_mm)

    key = f"limits.{end}_switch_mm"
    return Question(f"{end}-switch-mm", key, text, read, "none", _lacks(), optional=True)


def _board(typed: str, _: Answers) -> str | None:
    fitting = [name for name in _BOARDS if typed.casefold() in name]
    if typed.casefold() == _LATER:
        return None
    return fitting[0] if len(fitting) == 1 else load_board(typed).source


def _by_nameplate(answers: Answers) -> bool:
    return answers.get("motor.model", "") is None


def _has_contactors(answers: Answers) -> bool:
    return answers.get("drive.profile") == contactor.NAME


QUESTIONS = (
    Question(
        "jack",
        "jack.model",
        msg("The jack's order code, such as NSE25-SN, or another maker's name for it?"),
        _jack,
    ),
    _choice(
        "jack-version",
        "jack.data.version",
        msg("From its data sheet: does the screw travel (S) or rotate (R)?"),
        applies=_lacks("version"),
    ),
    _number(
        "jack-kn", "jack.data.rated_kn", msg("Its rated load"), "kN", applies=_lacks("rated_kn")
    ),
    _number("jack-ratio", "jack.data.ratio", msg("Its gear ratio"), applies=_lacks("ratio")),
    _number(
        "jack-efficiency",
        "jack.data.efficiency",
        msg("The efficiency of its gear alone, such as 0.87"),
        applies=_lacks("efficiency", "overall_efficiency"),
    ),
    _number(
        "jack-torque-nm",
        "jack.data.max_torque_nm",
        msg("Its highest input torque"),
        "Nm",
        applies=_lacks("max_torque_nm", "overall_efficiency"),
    ),
    _number("jack-duty-percent", "jack.data.duty_percent", msg("Its ED"), "%", applies=_lacks()),
    _number(
        "jack-duty-window-s",
        "jack.data.duty_window_s",
        msg("The time that this ED refers to"),
        "s",
        default="600",
        applies=_lacks(),
    ),
    Question("screw", "jack.screw", msg("Its screw, such as KGT32x10?"), _screw, _STANDARD),
    _number("jacks", "jack.count", msg("How many jacks does the motor drive"), default="1"),
    _number("stroke-mm", "jack.stroke_mm", msg("The stroke"), "mm"),
    _number("load-kn", "load.force_kn", msg("The highest load on one jack"), "kN"),
    _choice("direction", "load.direction", msg("How is the screw loaded?"), default="compression"),
    _choice(
        "euler-case",
        "load.euler_case",
        msg("The Euler case? 1: screw end free, 2: jack and end pivot, 3: end guided."),
        default="1",
        applies=lambda answers: answers.get("load.direction") != "tension",
    ),
    _number("ambient-c", "site.ambient_c", msg("The highest air temperature"), "°C", default="20"),
    _choice("brake", "motor.brake", msg("Has the motor a brake?")),
    Question("motor", "motor.model", msg('The motor, such as 90L4, or "{0}"?', _OTHER), _motor),
    _number("motor-kw", "motor.power_kw", msg("Its power"), "kW", applies=_by_nameplate),
    Question(
        "motor-rpm", "motor.rated_rpm", msg("Its speed at 50 Hz?"), _rpm, applies=_by_nameplate
    ),
    _number("motor-a", "motor.rated_current_a", msg("Its current"), "A", applies=_by_nameplate),
    _choice("ptc", "motor.ptc", msg("Is its thermistor relay wired to the board?"), default="no"),
    Question("drive", "drive.profile", msg("The drive? ({0})", msg(", ").join(_drives())), _drive),
    _choice(
        "encoder",
        "encoder.kind",
        msg("What measures the position?"),
        default="incremental",
        applies=lambda answers: sys.stdin.isatty() or _has_contactors(answers),
    ),
    _number(
        "pulses",
        "encoder.pulses_per_rev",
        msg("The encoder's pulses a turn of the motor"),
        applies=lambda answers: answers.get("encoder.kind") not in ("analogue", "none"),
    ),
    _number(
        "range-mm",
        "encoder.range_mm",
        msg("The draw wire's travel from 4 to 20 mA"),
        "mm",
        applies=lambda answers: answers.get("encoder.kind") == "analogue",
    ),
    _choice("wear-sensor", "wear.sensor", msg("The safety nut's wear monitor?"), default="none"),
    # Only at a terminal: scripts that pipe their answers in have none for it.
    _choice(
        "opposes",
        "load.opposes",
        msg("Which move does the load resist?"),
        default="up",
        applies=lambda _: sys.stdin.isatty(),
    ),
    _choice(
        "temperature-sensor",
        "temperature.sensor",
        msg("The sensor on the jack's housing?"),
        default="none",
        applies=lambda _: sys.stdin.isatty(),
    ),
    _choice(
        "line-contactor",
        "drive.line_contactor",
        msg("Is there a line contactor ahead of the reversing pair, on the enable output?"),
        default="no",
        applies=_has_contactors,
    ),
    _switch("lower", msg("Where does a lower limit switch that is there already trip, in mm?")),
    _switch("upper", msg("And the upper one, in mm from the lower end of the stroke?")),
    Question(
        "board",
        "io.board",
        msg(
            "The board? To buy: {0}. To build: {1}", ", ".join(_BOARDS[:3]), ", ".join(_BOARDS[3:])
        ),
        _board,
        _LATER,
        optional=True,
    ),
    _choice("plc", "plc.link", msg("The bus to a PLC?"), default="none", optional=True),
)
