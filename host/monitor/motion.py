"""The requests that move or stop an axis. They exist only with --allow-motion."""

from functools import partial
from typing import Any

from flask import Blueprint

from jackguard.host.errors import BadInput, NoAnswer, Refused
from jackguard.host.language import msg
from jackguard.host.monitor import outcomes
from jackguard.host.monitor.boards import Boards, typed_code
from jackguard.host.monitor.body import typed, whole
from jackguard.host.monitor.jog import Jogs
from jackguard.host.monitor.plant import state_of
from jackguard.host.records.logger import Logger
from jackguard.host.text import read_number

_PERCENT = range(1, 101)


def motion_routes(logger: Logger, jogs: Jogs, boards: Boards) -> Blueprint:
    routes = Blueprint("motion", __name__, url_prefix="/api")

    @routes.post("/axes/<int:axis_id>/press")
    def press(axis_id: int) -> dict[str, Any]:
        direction, speed = whole("direction", (1, -1)), whole("speed_percent", _PERCENT)
        return {"hold": jogs.press(boards.target(axis_id), direction, speed), "ticket": 0}

    @routes.post("/axes/<int:axis_id>/move")
    def move(axis_id: int) -> dict[str, Any]:
        position_mm = read_number(typed("position_mm").removesuffix("mm"))
        speed = whole("speed_percent", _PERCENT)
        go = partial(outcomes.move, position_mm=position_mm, speed_percent=speed)
        return {"hold": jogs.begin(boards.target(axis_id), go), "ticket": 0}

    @routes.post("/axes/<int:axis_id>/seat")
    def seat(axis_id: int) -> dict[str, Any]:
        go = partial(outcomes.seat, speed_percent=whole("speed_percent", _PERCENT))
        return {"hold": jogs.begin(boards.target(axis_id), go), "ticket": 0}

    @routes.post("/axes/<int:axis_id>/home")
    def home(axis_id: int) -> dict[str, Any]:
        if (way := typed("way")) not in ("", "check", "upper"):
            raise BadInput(msg("{0} is missing, or out of range.", "way"))
        go = partial(outcomes.home, way=way)
        return {"hold": jogs.begin(boards.target(axis_id), go, typed_code()), "ticket": 0}

    @routes.post("/axes/<int:axis_id>/recover")
    def recover(axis_id: int) -> dict[str, Any]:
        hold = jogs.begin(boards.target(axis_id), outcomes.recover, typed_code())
        return {"hold": hold, "ticket": 0}

    @routes.post("/holds/<name>/renew")
    def renew(name: str) -> dict[str, Any]:
        try:
            return {"ticket": jogs.renew(name, whole("ticket", range(1 << 30)))}
        except Refused:
            if done := jogs.done(name):
                return {"done": done}
            raise

    @routes.post("/holds/<name>/release")
    def release(name: str) -> dict[str, Any]:
        jogs.release(name)
        return {}

    @routes.post("/axes/<int:axis_id>/stop")
    def stop(axis_id: int) -> dict[str, Any]:
        """Tried even without contact: the board may still hear."""
        state = state_of(logger.states(), axis_id)
        if state is None:
            raise NoAnswer(msg("this axis is not connected."))
        jogs.stop(state.target)
        return {}

    return routes
