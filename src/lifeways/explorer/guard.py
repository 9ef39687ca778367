"""Letting in only those who have the printed address.

The token is the first part of the path, so every relative address carries it, the websocket's too.
A cookie would be sent to every other server on this computer as well.
"""

import secrets

from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = [
    (b"referrer-policy", b"no-referrer"),
    (b"x-content-type-options", b"nosniff"),
    (b"cache-control", b"no-store"),
]
_POLICY = (
    "default-src 'self'; connect-src 'self' ws://{host}:{port}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_REFUSAL = "Open the whole address that `lifeways explore` printed. It is new at each start."


class Guard:
    def __init__(self, app: ASGIApp, host: str, port: int) -> None:
        self._app, self._token = app, secrets.token_urlsafe(24)
        self.address = f"http://{host}:{port}/{self._token}/"
        self._headers = [
            *_HEADERS,
            (b"content-security-policy", _POLICY.format(host=host, port=port).encode()),
        ]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *self._headers]
            await send(message)

        token, slash, rest = scope["path"].removeprefix("/").partition("/")
        is_known = secrets.compare_digest(token.encode(errors="replace"), self._token.encode())
        if is_known and slash:
            await self._app({**scope, "path": f"/{rest}", "raw_path": None}, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})  # before the handshake, so it is answered with 403
        else:
            response = RedirectResponse(f"/{token}/") if is_known else PlainTextResponse(_REFUSAL, 403)
            await response(scope, receive, send_with_headers)
