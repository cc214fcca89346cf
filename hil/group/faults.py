"""Faults that only a group has. Each is set on the bench, at one member."""

from collections.abc import Callable
from typing import Any

GroupSetter = Callable[[Any, int, bool], None]


def _contact(name: str) -> GroupSetter:
    def set_contact(bench: Any, number: int, on: bool) -> None:
        members = getattr(bench, name)
        (members.add if on else members.discard)(number)

    return set_contact


def _frames(name: str, share: float) -> GroupSetter:
    return lambda bench, _, on: setattr(bench.switch, name, share * on)


def _cut_power(bench: Any, number: int, on: bool) -> None:
    if on:
        bench.posts[number - 1].power_off()
    else:
        bench.power_on(number)


GROUP_FAULTS: dict[str, tuple[str, GroupSetter]] = {
    "power-cut": ("member: loses its mains", _cut_power),
    "wire-open": ("stop wire: breaks at this member", _contact("broken")),
    "wire-bridged": ("stop wire: has this member's contact bridged", _contact("bridged")),
    "switch-dead": ("network: carries no frame", _frames("lost", 1)),
    "frames-lost": ("network: loses 5 % of the frames", _frames("lost", 0.05)),
    "frames-late": ("network: delays 20 % of the frames by up to 60 ms", _frames("late", 0.2)),
    "frames-repeated": ("network: repeats 30 % of the frames later", _frames("repeated", 0.3)),
}
