"""The review screen's page and files, and signing in to it."""

import base64
import hashlib
from functools import cache
from pathlib import Path
from urllib.parse import parse_qs

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import FileResponse, HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader

from ....models.review import DOUBTFUL_BELOW
from ...report import write as report
from ..guards import POLICY
from ..service import Served
from ..sessions import COOKIE, SESSION_SECONDS, is_token, new_session
from ..uploads import MAX_FILES, MAX_REQUEST_BYTES

router = APIRouter(include_in_schema=False)

ASSETS = Path(__file__).parents[1] / "assets"
STYLES = ("screen.css", "batches.css", "queue.css")
SCRIPTS = ("server.js", "upload.js", "batches.js", "batch.js", "claims.js", "cards.js", "queue.js", "screen.js")
FILES = {name: report.ASSETS / name for name in report.STYLES + report.SCRIPTS} | {
    name: ASSETS / name for name in (*STYLES, *SCRIPTS, "icon.svg")
}
MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}  # Windows may guess otherwise

templates = Environment(loader=FileSystemLoader(ASSETS), autoescape=True)


@router.get("/")
def get_screen(service: Served) -> HTMLResponse:
    page = templates.get_template("screen.html").render(
        styles=report.STYLES + STYLES,
        scripts=report.SCRIPTS + SCRIPTS,
        doubt=DOUBTFUL_BELOW,
        most_bytes=MAX_REQUEST_BYTES,
        most_files=MAX_FILES,
        signed_in=bool(service.settings.token),
    )
    return HTMLResponse(page)


@router.get("/assets/{name}")
def get_asset(name: str) -> FileResponse:
    if name not in FILES:
        raise HTTPException(404, "There is no such file.")
    return FileResponse(FILES[name], media_type=MEDIA_TYPES[FILES[name].suffix])


@router.get("/sign-in")
def get_sign_in(service: Served) -> Response:
    return _sign_in_page(refused=False) if service.settings.token else RedirectResponse("/", 303)


@router.post("/sign-in")
async def sign_in(request: Request, service: Served) -> Response:
    response = RedirectResponse("/", 303)
    if token := service.settings.token:
        form = parse_qs((await request.body()).decode("latin-1"), encoding="latin-1")
        if not is_token(form.get("token", [""])[0].encode("latin-1"), token):
            return _sign_in_page(refused=True)
        secure = request.url.scheme == "https" or request.headers.get("origin", "").startswith("https:")
        response.set_cookie(
            COOKIE, new_session(token), SESSION_SECONDS, secure=secure, httponly=True, samesite="strict"
        )
    return response


@router.post("/sign-out")
def sign_out() -> Response:
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(COOKIE, httponly=True, samesite="strict")
    return response


def _sign_in_page(refused: bool) -> HTMLResponse:
    """Carries its own style, since no other file is served before signing in."""
    style = _sign_in_style()
    digest = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    page = templates.get_template("sign-in.html").render(style=style, refused=refused)
    return HTMLResponse(
        page, 401 if refused else 200, {"Content-Security-Policy": f"{POLICY}; style-src 'sha256-{digest}'"}
    )


@cache
def _sign_in_style() -> str:
    return FILES["base.css"].read_text("utf-8") + FILES["screen.css"].read_text("utf-8")
