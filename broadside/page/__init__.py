"""The page: plain ES modules and CSS, served as they are. See docs/browser.md."""

import hashlib
from http import HTTPStatus
from pathlib import Path

from aiohttp import hdrs, web

from broadside.api import Route

__all__ = ["page_routes"]

_FOLDER = Path(__file__).parent
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)


def page_routes() -> list[Route]:
    """One for each file, so that no request can name another."""
    files = [path for path in sorted(_FOLDER.glob("*/*")) if path.suffix in _MEDIA_TYPES]
    routes = [_route(f"/page/{path.parent.name}/{path.name}", path) for path in files]
    return [_route("/", _FOLDER / "index.html"), *routes]


def _route(url: str, path: Path) -> Route:
    body = path.read_bytes()
    headers = {
        "Content-Type": f"{_MEDIA_TYPES[path.suffix]}; charset=utf-8",
        "Content-Security-Policy": _POLICY,
        "Cache-Control": "no-cache",
        "ETag": f'"{hashlib.sha256(body).hexdigest()[:16]}"',
    }

    async def get_file(request: web.Request) -> web.Response:
        if request.headers.get(hdrs.IF_NONE_MATCH) == headers["ETag"]:
            return web.Response(status=HTTPStatus.NOT_MODIFIED, headers=headers)
        return web.Response(body=body, headers=headers)

    return Route("GET", url, get_file)
