"""A fault has its right name if the text that is shown names the part that really failed."""

import re

from jackguard.hil.faults import FAULTS
from jackguard.shared import faults

# What a technician would look for in that text. The first row that matches holds. Any other part
# goes by its own name.
_WORDS = (
    ("jam", "obstacle|seized|blocked"),
    ("misalignment|screw-dry", "seized|grease|alignment"),
    ("overload", "lighten|too much load"),
    ("phases-swapped", "phase"),
    ("motor-hot|ptc-.*", "thermistor"),
    ("brake-.*", "brake"),
    ("vfd-link-.*", "RS-485|line"),
    ("vfd-.*|fault-relay-.*", "drive"),
    ("overload-relay-.*", "overload relay"),
    ("fuse-blown", "fuse"),
    (".*-contactor-.*", "contactor"),
    ("auxiliary-contact-.*", "auxiliary"),
    ("(lower|upper)-switch-.*|switches-swapped", "switch"),
    ("enable-.*", "enable|relays on the board"),
    ("(forward|reverse)-output-.*|reference-.*", "control wires|relays on the board"),
    ("emergency-stop.*", "emergency stop"),
    ("wear-switch-.*", "wear switch"),
    ("gap-sensor-.*", "gap sensor"),
    ("encoder-.*", "encoder"),
    ("module-.*", "I/O module"),
)


def names_the_part(shown: str, failure: str) -> bool:
    """`shown` is the name of the board's fault, and `failure` one of the simulator's."""
    entry = next(entry for entry in faults.FAULTS if entry.name == shown)
    found = (words for pattern, words in _WORDS if re.fullmatch(pattern, failure))
    words = next(found, re.escape(FAULTS[failure].part))
    return bool(re.search(words, f"{entry.meaning}. {entry.remedy}", re.IGNORECASE))
