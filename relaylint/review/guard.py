"""Lets only the page's own user in. Any web site that they have open can send requests to this computer."""

import hmac
import secrets

from flask import Flask, redirect, request
from werkzeug import Response

ADDRESS = "127.0.0.1"
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    # With `no-referrer`, a browser would not name the origin of the page's own forms.
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_REFUSAL = "This request was refused. Open the address that relaylint printed when it started.\n"


class Guard:
    def __init__(self, port: int) -> None:
        self._host = ADDRESS if port == 80 else f"{ADDRESS}:{port}"
        self._token = secrets.token_urlsafe(32)
        # A browser shares its cookies between all ports, so two pages would otherwise sign each other out.
        self._cookie = f"relaylint-{port}"

    @property
    def address(self) -> str:
        return f"http://{self._host}/?token={self._token}"

    def protect(self, app: Flask) -> None:
        app.before_request(self._admit)
        app.after_request(_with_headers)

    def _admit(self) -> Response | None:
        """None lets the request through."""
        if request.headers.get("Host") != self._host or not self._comes_from_the_page():
            return _refusal()
        if request.method == "GET" and request.path == "/" and self._is_token(request.args.get("token", "")):
            response = redirect("/", 303)
            response.set_cookie(self._cookie, self._token, httponly=True, samesite="Strict")
            return response
        return None if self._is_token(request.cookies.get(self._cookie, "")) else _refusal()

    def _comes_from_the_page(self) -> bool:
        """A page on another port of this computer counts as the same site, and so its requests carry the cookie."""
        if request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin"):
            return False
        origin = request.headers.get("Origin")
        if origin is None:
            return request.method in ("GET", "HEAD")
        return origin == f"http://{self._host}"

    def _is_token(self, text: str) -> bool:
        return hmac.compare_digest(text.encode("utf-8", "replace"), self._token.encode())


def _refusal() -> Response:
    return Response(_REFUSAL, 403, mimetype="text/plain")


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response
