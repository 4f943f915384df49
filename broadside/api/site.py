"""Where the server is reached, and which hosts and origins may speak to it."""

import ipaddress
import re
import socket
from collections.abc import Collection

from yarl import URL

from gsp.listening import is_loopback

ANY_ORIGIN = "*"

_HOST_HEADER = re.compile(r"[A-Za-z0-9._:\[\]-]+")


def web_url(text: str) -> URL | None:
    """`text` as a plain http or https URL, if it is one."""
    try:
        url = URL(text.strip())
        plain = url.host and not (url.user or url.password or url.query_string or url.fragment)
    except ValueError:
        return None
    return url if plain and url.scheme in ("http", "https") else None


class Site:
    def __init__(
        self,
        host: str = "127.0.0.1",
        public_url: URL | None = None,
        allowed_origins: Collection[str] = (),
    ) -> None:
        self.public_url = str(public_url).rstrip("/") if public_url else None
        self.prefix = public_url.path.rstrip("/") if public_url else ""
        self._is_open = not is_loopback(host)
        self.is_private = not (self._is_open or public_url or allowed_origins)
        """Whether only programs on this machine can use the server."""
        self._names = {host.lower()}
        self._origins = set(allowed_origins)
        if self._is_open:
            self._names |= {socket.gethostname().lower(), f"{socket.gethostname().lower()}.local"}
        if public_url:
            self._names.add(public_url.raw_host or "")
            self._origins.add(str(public_url.origin()))

    def allows_host(self, header: str) -> bool:
        """False for a stranger's name, which is how a page would rebind itself to this server."""
        url = web_url(f"http://{header}")
        if url is None or url.raw_host is None or not _HOST_HEADER.fullmatch(header):
            return False
        name = url.raw_host
        return name in self._names or is_loopback(name) or (self._is_open and _is_ip_address(name))

    def allows_origin(self, origin: str, host_header: str) -> bool:
        own = origin == f"http://{host_header.lower()}"
        return own or origin in self._origins or ANY_ORIGIN in self._origins

    def base_url(self, host_header: str) -> str:
        return self.public_url or f"http://{host_header}"


def _is_ip_address(text: str) -> bool:
    try:
        ipaddress.ip_address(text)
    except ValueError:
        return False
    return True
