"""Decides who may ask, before any route runs or any body is read."""

from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .sessions import COOKIE, is_session, is_token
from .settings import Settings, is_loopback

OPEN_PATHS = ("/healthz", "/sign-in")
SMALL_BODY_BYTES = 1 << 20  # for all but uploads, which have their own limit
POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
HEADERS = {
    "Content-Security-Policy": POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guards:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app, self.settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        return await (self._refusal(Request(scope)) or self.app)(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> Response | None:
        token, path = self.settings.token, request.scope["path"]
        scheme, _, offered = request.headers.get("authorization", "").partition(" ")
        bearer = bool(token and scheme.lower() == "bearer" and is_token(offered.encode("latin-1"), token))
        # On a network, probes and programs come under any name. A page that has rebound its own has no token.
        any_host = not self.settings.on_loopback and (bearer or path == "/healthz")
        if not (any_host or self._is_ours(_host_name("//" + request.headers.get("host", "")))):
            return _refuse(400, "This server does not answer to that host name: name it with --allow-host.")
        if request.method not in ("GET", "HEAD") and self._is_cross_site(request):
            return _refuse(403, "Requests from other sites are refused.")
        if token and path not in OPEN_PATHS and not (bearer or is_session(request.cookies.get(COOKIE, ""), token)):
            if path == "/" and "text/html" in request.headers.get("accept", ""):
                return RedirectResponse("/sign-in", 303)
            return _refuse(
                401, "Sign in, or send the token as `Authorization: Bearer`.", {"WWW-Authenticate": "Bearer"}
            )
        if path != "/api/batches" and not _has_small_body(request):
            return _refuse(413, "This request's body must state its length, and be under 1 MB.")
        return None

    def _is_ours(self, name: str) -> bool:
        """An address in figures cannot have been rebound."""
        named = name in (self.settings.host.lower(), *self.settings.allowed_hosts)
        return bool(name) and (named or is_loopback(name) or (not self.settings.on_loopback and _is_address(name)))

    def _is_cross_site(self, request: Request) -> bool:
        """Browsers say where a request comes from, and other programs say nothing."""
        site = request.headers.get("sec-fetch-site")
        origin = request.headers.get("origin") or request.headers.get("referer")
        if site not in (None, "same-origin", "none"):
            return True
        if (
            origin is None
            or origin.partition("://")[2].partition("/")[0].lower() == request.headers.get("host", "").lower()
        ):
            return False
        return not (site and _host_name(origin) in self.settings.allowed_hosts)  # a proxy may have changed Host


def _has_small_body(request: Request) -> bool:
    length = request.headers.get("content-length", "0")
    return "transfer-encoding" not in request.headers and length.isdecimal() and int(length) <= SMALL_BODY_BYTES


def _host_name(url: str) -> str:
    try:
        address = urlsplit(url)
    except ValueError:
        return ""
    return "" if "@" in address.netloc else address.hostname or ""


def _is_address(name: str) -> bool:
    try:
        ip_address(name)
    except ValueError:
        return False
    return True


def _refuse(status: int, detail: str, headers: dict[str, str] | None = None) -> Response:
    return JSONResponse({"detail": detail}, status, headers)
