"""What a person does at a simulated group: at one post, or at the platform."""

from collections.abc import Callable

from jackguard.hil.group.bench import GroupBench
from jackguard.hil.group.faults import GROUP_FAULTS
from jackguard.hil.people import hands
from jackguard.host.errors import BadInput

HELP = f"""\
level                   read the platform's height at each post
platform                fit the platform, or take it off
key                     turn the service key of every board
Begin any of these with a member's number, as in `2 look`:
{hands.HELP}"""


class GroupHands:
    """`pass_time` lets the bench run for so many seconds of the user's."""

    def __init__(self, bench: GroupBench, pass_time: Callable[[float], object]) -> None:
        self._bench = bench
        self._hands = {
            str(number): hands.Hands(post, pass_time) for number, post in enumerate(bench.posts, 1)
        }

    def do(self, line: str) -> str:
        """Carry out a typed line, and say what came of it."""
        bench = self._bench
        match line.lower().replace(":", " ").split():
            case [] | ["level" | "look"]:
                heights = (f"member {n}: {mm:.2f} mm" for n, mm in enumerate(bench.heights_mm, 1))
                return f"{'; '.join(heights)}; skew {bench.skew_mm:.2f} mm"
            case ["platform"]:
                bench.has_platform = not bench.has_platform
                bench.relax()
                return f"the platform is {'fitted' if bench.has_platform else 'off'}"
            case ["key"]:
                on = not bench.posts[0].machine.panel.service_key
                bench.turn_key(on)
                return f"every service key is {'on' if on else 'off'}"
            case [number, *words] if number in self._hands:
                return self._at_post(number, words)
        raise BadInput(f"type one of these:\n{HELP}")

    def _at_post(self, number: str, words: list[str]) -> str:
        bench = self._bench
        match words:
            case ["fault", name] if name in GROUP_FAULTS:
                bench.inject(int(number), name)
                return GROUP_FAULTS[name][0]
            case ["mend", name] if name in GROUP_FAULTS:
                bench.mend(int(number), name)
                return f"{name}: mended"
        bench.relax()  # a load that is typed or read is the post's own
        return self._hands[number].do(" ".join(words))
