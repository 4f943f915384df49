"""The URLs of JSON-RPC servers, whose passwords must stay out of every message."""

import re
from dataclasses import dataclass, field
from urllib.parse import unquote_to_bytes

from yarl import URL

from gsp.errors import SetupError

# Up to the last "@": people paste passwords with "@", "/" and "#" in them, unescaped.
_PARTS = re.compile(r"(?P<scheme>\w+://)?(?:(?P<credentials>.*)@)?(?P<rest>.*)", re.DOTALL)
_PASSWORD = re.compile(r"^((?:[^:]*://)?+[^:]*):.*@", re.DOTALL)


def redact(url: str) -> str:
    """`url` with stars in place of its password."""
    return _PASSWORD.sub(r"\1:***@", url)


@dataclass(frozen=True)
class Endpoint:
    """Where to post, and the `user:password` to do it with."""

    url: URL
    credentials: bytes | None = field(repr=False)


def parse_endpoint(url: str, label: str) -> Endpoint:
    """Split `url`, in which `http://` may be left out. `label` names the server in errors."""
    parts = _PARTS.fullmatch(url.strip())
    address = parts and _http_url((parts["scheme"] or "http://") + parts["rest"])
    if not parts or not address:
        # Without an "@" there is no telling which part is the password.
        shown = f" {redact(url)!r}" if "@" in url or url.count(":") <= url.count("://") else ""
        raise SetupError(
            f"the {label} URL{shown} is malformed. "
            "Write it as http://HOST:PORT or http://USER:PASSWORD@HOST:PORT."
        )
    if parts["credentials"] is None:
        return Endpoint(address, None)
    credentials = unquote_to_bytes(parts["credentials"].encode(errors="surrogateescape"))
    return Endpoint(address, credentials if b":" in credentials else credentials + b":")


def _http_url(text: str) -> URL | None:
    try:
        url = URL(text)
        usable = url.scheme in ("http", "https") and url.host and url.port
        return url if usable and re.fullmatch(r"[\w.:%-]+", url.raw_host or "") else None
    except ValueError:
        return None
