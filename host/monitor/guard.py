"""Keeps other sites from reading, commanding or framing the dashboard through the browser."""

import re
import secrets

from flask import Flask, Response, abort, request

from jackguard.host.language import msg

TOKEN_HEADER = "X-Jackguard-Token"

# Any port, so that it can be forwarded. A foreign name that resolves to loopback is refused.
_OUR_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?")
_CLOSED = "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
REPORT_POLICY = f"{_CLOSED}; style-src 'unsafe-inline'"
_HEADERS = {
    "Content-Security-Policy": (
        f"{_CLOSED}; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'"
    ),
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
}


def protect(app: Flask) -> str:
    """Returns the token that the page must send with each request under /api."""
    token = secrets.token_urlsafe(32)

    @app.before_request
    def check() -> None:
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        if not _OUR_HOST.fullmatch(host):
            abort(403, msg("Open the dashboard as 127.0.0.1 or localhost."))
        foreign = request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none")
        followed_link = request.path == "/" and request.headers.get("Sec-Fetch-Dest") == "document"
        if origin not in (None, f"http://{host}") or (foreign and not followed_link):
            abort(403, msg("Only the dashboard's own page may ask this."))
        given = request.headers.get(TOKEN_HEADER, "").encode()
        if request.path.startswith("/api/") and not secrets.compare_digest(given, token.encode()):
            abort(401, msg("The page is from an earlier run of the dashboard. Reload it."))

    @app.after_request
    def mark(response: Response) -> Response:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        response.headers["Cache-Control"] = "no-store"
        return response

    return token
