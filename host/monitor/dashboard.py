"""Puts the web application together, and serves it on loopback for as long as the logger runs."""

import logging
import socket
import threading
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from flask import Flask, Response, render_template, send_from_directory
from waitress import wasyncore
from waitress.server import create_server
from werkzeug.exceptions import HTTPException

from jackguard.host import language
from jackguard.host.errors import BadInput, JackguardError, NoAnswer
from jackguard.host.language import msg
from jackguard.host.monitor.actions import SERVICES, action_routes
from jackguard.host.monitor.boards import Boards, Locked
from jackguard.host.monitor.editor import editor_routes
from jackguard.host.monitor.guard import protect
from jackguard.host.monitor.jog import Jogs
from jackguard.host.monitor.motion import motion_routes
from jackguard.host.monitor.reading import reading_routes
from jackguard.host.monitor.translation import Answers
from jackguard.host.records.logger import Logger
from jackguard.host.report.concerns import sentence
from jackguard.host.report.outlooks import Outlooks

USUAL_PORT = 8502
_LOOPBACK = "127.0.0.1"
_STATIC = Path(__file__).with_name("static")
# Windows takes these from its registry, where they are often wrong.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_THREADS = 12  # slow plots must leave some for a jog
_SLICE_S = 0.2
_BODY_BYTES = 50_000  # a backup, or an axis file


class Dashboard:
    """Starts and stops the logger too. `listen` is a port; None for the usual one, or else any."""

    def __init__(
        self,
        logger: Logger,
        listen: int | None = None,
        *,
        allow_motion: bool = False,
        simulated: bool = False,
    ) -> None:
        self.logger = logger
        self._listen = listen
        self._outlooks = Outlooks(Path(logger.db_path), logger.stopping)
        self.jogs = Jogs(logger.lend)
        self.app = _application(allow_motion=allow_motion, simulated=simulated)
        self.app.register_blueprint(reading_routes(logger, self._outlooks, simulated))
        if allow_motion:
            boards = Boards(logger)
            self.app.register_blueprint(motion_routes(logger, self.jogs, boards))
            self.app.register_blueprint(action_routes(logger.db_path, boards))
            self.app.register_blueprint(editor_routes(logger.db_path, boards))

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            listener = stack.enter_context(_bind(self._listen))
            self.url = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/"
            server = threading.Thread(target=self._serve, args=(listener,), daemon=True)
            for thread in (self._outlooks, server):
                thread.start()
                stack.callback(thread.join)
            stack.enter_context(self.logger)
            stack.callback(self.jogs.close)  # first, while the port is still open
            self._running = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._running.close()

    def wait(self) -> None:
        """Until `logger.stopping` is set. Raises what set it, such as a full disk."""
        while not self.logger.stopping.wait(_SLICE_S):  # in slices, for Ctrl-C on Windows
            pass
        self.jogs.close()
        self.logger.wait()
        if self._outlooks.failure:
            raise self._outlooks.failure

    def _serve(self, listener: socket.socket) -> None:
        logging.getLogger("waitress").setLevel(logging.ERROR)
        channels: dict[int, Any] = {}
        server = create_server(
            self.app,
            channels,
            sockets=[listener],
            threads=_THREADS,
            max_request_body_size=_BODY_BYTES,
        )
        while not self.logger.stopping.is_set():
            wasyncore.loop(_SLICE_S, map=channels, count=1)
        server.task_dispatcher.shutdown()
        wasyncore.close_all(channels)


def _bind(port: int | None) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _bind(0)
        raise BadInput(
            msg(
                "cannot listen on port {0}: {1}. Choose another, or 0 for any.",
                port,
                error.strerror,
            )
        ) from None


def _application(**settings: bool) -> Flask:
    app = Flask(__name__, static_folder=None)
    token = protect(app)
    app.json = Answers(app)
    app.jinja_env.filters["translate"] = language.translate
    app.jinja_env.globals.update(_=language.gettext, lang=language.current())

    @app.get("/")
    def page() -> str:
        return render_template("index.html", token=token, services=SERVICES, **settings)

    @app.get("/static/<name>")
    def asset(name: str) -> Response:
        return send_from_directory(_STATIC, name, mimetype=_TYPES.get(Path(name).suffix))

    @app.errorhandler(JackguardError)
    def explain(error: JackguardError) -> tuple[dict[str, object], int]:
        status = 400 if isinstance(error, BadInput) else 503 if isinstance(error, NoAnswer) else 409
        locked = {"locked": True} if isinstance(error, Locked) else {}
        text = str(error)  # one that begins with a key or a file's name keeps its spelling
        return {
            "error": text if "." in text.partition(" ")[0] else sentence(text),
            **locked,
        }, status

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> tuple[dict[str, str | None], int]:
        return {"error": error.description}, error.code or 500

    return app
