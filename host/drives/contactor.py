"""A reversing contactor in place of a drive. It has no registers, so it needs no file."""

from jackguard.host.drives.profile import Profile, Setting
from jackguard.host.language import msg

NAME = "contactor"
PICK_UP_MS = 40  # the board's relay and a small contactor; an estimate
DROP_OUT_MS = 40


class ContactorProfile(Profile):
    def fault_text(self, code: int) -> str:
        return msg("the motor's overload relay has tripped") if code else msg("no fault")


PROFILE = ContactorProfile(
    title=msg("A reversing contactor"),
    settings=tuple(
        Setting(parameter=parameter, value=value, purpose=purpose)
        for parameter, value, purpose in (
            (
                msg("the two coils"),
                msg("on the forward and reverse outputs"),
                msg("one for each direction"),
            ),
            (
                "interlock",
                msg("mechanical, and by each other's break contact"),
                msg("a welded contactor must not cause a short circuit"),
            ),
            (
                msg("enable output"),
                msg("on the line contactor's coil; with none, in the supply of both coils"),
                msg("the line contactor stops the motor if another has welded"),
            ),
            (
                msg("overload relay"),
                msg("the motor's rated current, manual reset, in the coils' supply"),
                msg("nothing else limits the current of a jammed motor"),
            ),
            (msg("the coils"), msg("with suppressors"), msg("they spare the board's relays")),
        )
    ),
)
