"""Who may use the server, and what a browser may do with its answers."""

import ipaddress
import re
import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from qrdeblur.web.limits import Refusal
from qrdeblur.web.responses import refused

BROWSER_RULES = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def is_loopback(host: str) -> bool:
    """By its text alone. A name that resolves to the loopback address now may be anyone's."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Access:
    """Middleware that keeps out other sites' pages and, if there is a token, whoever lacks it."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self.app, self.token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_rules(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(BROWSER_RULES)
            await send(message)

        refusal = self._refusal(scope["path"], Headers(scope=scope))
        await (refused(refusal) if refusal else self.app)(scope, receive, send_with_rules)

    def _refusal(self, path: str, headers: Headers) -> Refusal | None:
        host = headers.get("host", "").lower()
        if "origin" in headers and not self._is_own(headers["origin"].lower(), host, headers):
            return Refusal(403, "the request's Origin is another site")
        if self.token is None:
            name = re.fullmatch(r"(?:\[(.+)\]|([^:]+))(?::\d+)?", host)
            if not name or not is_loopback(name[1] or name[2]):
                return Refusal(403, "the request's Host is not localhost or a loopback address")
        # The page's own files hold no secret, and it is the page that asks for the token.
        elif path != "/" and not path.startswith("/page/"):
            scheme, _, given = headers.get("authorization", "").partition(" ")
            if scheme.lower() != "bearer" or not secrets.compare_digest(given.encode(), self.token.encode()):
                return Refusal(401, "this server needs its token, in the header Authorization: Bearer TOKEN")
        return None

    def _is_own(self, origin: str, host: str, headers: Headers) -> bool:
        """A proxy may drop the port from Host, and a page on another port of that host then looks like ours.

        The browser tells them apart in Sec-Fetch-Site, which no page can set. It sends none over plain HTTP to another
        machine. There the token decides, which a browser lets no other origin send.
        """
        same_host = re.fullmatch(rf"https?://{re.escape(host)}(?P<port>:\d+)?", origin)
        if not same_host:
            return False
        if site := headers.get("sec-fetch-site"):
            return site in ("same-origin", "none")
        return not same_host["port"] or self.token is not None
