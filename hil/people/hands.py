"""What a person does at the simulated machine: actuate a contact, change the load, measure."""

import math
from collections.abc import Callable

from jackguard.hil.benches.stepping import Stepper
from jackguard.hil.faults import FAULTS
from jackguard.host.errors import BadInput
from jackguard.host.tomlfile import nearest
from jackguard.shared import signals

HOLD_S = 3.0
CONTACTS = {
    "lower-switch": signals.IN_LOWER,
    "upper-switch": signals.IN_UPPER,
    "stop-button": signals.IN_STOP,
    "up-button": signals.IN_UP,
    "down-button": signals.IN_DOWN,
    "reset-button": signals.IN_RESET,
    "ptc": signals.IN_PTC,
    "emergency-stop": signals.IN_ESTOP,
    "fault-relay": signals.IN_DRIVE_FAULT,
    **{f"position-{n + 1}": signals.IN_POSITION_1 << n for n in range(4)},
    **{f"wear-switch-{n + 1}": signals.IN_WEAR_1 << n for n in range(4)},
}
HELP = """\
lower, upper, stop, up, down, reset, ptc, relay, wear 1   hold that contact for 3 s
position 1              hold the PLC's input for that stored position for 3 s
look                    read the tape measure, the dial gauge and the drive's display
mark                    mark where the load stands; look shows the travel from there
load KN                 put this load on each jack
key                     turn the service key
fault NAME, mend NAME   make or fix a fault of --list-faults"""

_WORDS = {
    **{name: name for name in CONTACTS},
    **{name.split("-")[0]: name for name in CONTACTS if name.count("-") == 1},
    **{name.replace("-switch", ""): name for name in CONTACTS},
    "relay": "fault-relay",
    "wear": "wear-switch-1",
}
del _WORDS["fault"], _WORDS["position"]


class Hands:
    """`pass_time` lets the bench run for so many seconds of the user's."""

    def __init__(self, bench: Stepper, pass_time: Callable[[float], object]) -> None:
        self._bench = bench
        self._machine = bench.machine
        self._pass_time = pass_time
        self._mark_mm = bench.machine.position_mm

    def do(self, line: str) -> str:
        """Carry out a typed line, and say what came of it."""
        words = line.lower().split()
        if contact := _WORDS.get("-".join(words)):
            return self._work(contact)
        match words:
            case [] | ["look"]:
                return self._look()
            case ["mark"]:
                self._mark_mm = self._machine.position_mm
                return "marked"
            case ["load", kn, *unit] if unit in ([], ["kn"]):
                return self._load(kn)
            case ["key"]:
                panel = self._machine.panel
                panel.service_key = not panel.service_key
                return f"the service key is {'on' if panel.service_key else 'off'}"
            case ["fault" | "mend" as verb, name]:
                return self._fault(name, verb == "fault")
        raise BadInput(f"type one of these:\n{HELP}")

    def _work(self, contact: str) -> str:
        bit, panel = CONTACTS[contact], self._machine.panel
        if not bit & self._machine.spec.wired_inputs:
            raise BadInput(f"this axis has no {contact}")
        panel.pressed |= bit
        self._pass_time(HOLD_S)
        panel.pressed &= ~bit
        return f"{contact} held for {HOLD_S:g} s"

    def _look(self) -> str:
        machine = self._machine
        gone_mm = machine.position_mm - self._mark_mm
        return (
            f"{abs(gone_mm):.1f} mm {'down' if gone_mm < 0 else 'up'} from the mark, "
            f"{machine.position_mm + machine.spec.safety_mm:.1f} mm above the lower stop, "
            f"{machine.spec.stroke_mm + machine.spec.safety_mm - machine.position_mm:.1f} mm "
            "below the upper one; "
            f"backlash {machine.backlash_mm:.2f} mm; load {machine.load.working_n / 1000:g} kN; "
            f"drive address {self._bench.rig.drive.unit}, {machine.current_a:.2f} A"
        )

    def _load(self, typed: str) -> str:
        most_kn = 2 * self._machine.spec.rated_load_n / 1000
        try:
            load_kn = float(typed.replace(",", "."))
        except ValueError:
            load_kn = math.nan
        if not 0 <= load_kn <= most_kn:
            raise BadInput(f"give the load as a number of kN, from 0 to {most_kn:g}")
        self._machine.carry(1000 * load_kn)
        return f"each jack carries {load_kn:g} kN"

    def _fault(self, name: str, make: bool) -> str:
        if name not in FAULTS:
            raise BadInput(f"no such fault; the nearest is {nearest(name, FAULTS)}")
        fault = FAULTS[name]
        if not fault.applies(self._machine.spec):
            raise BadInput(f"this axis has no {fault.part} that could fail so")
        (self._bench.inject if make else self._bench.mend)(name)
        return f"{fault.part}: {fault.meaning if make else 'mended'}"
