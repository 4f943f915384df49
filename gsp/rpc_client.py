"""A JSON-RPC client for Xaya nodes, GSPs and relays."""

import asyncio
import base64
import os
from collections.abc import Iterable
from http import HTTPStatus
from pathlib import Path
from typing import Self, TypeAlias

import aiohttp
import jsonrpcclient

from gsp.jsontext import Json, dumps, loads
from gsp.rpc_errors import INTERNAL_ERROR, BadCredentials, RpcError, RpcUnavailable
from gsp.urls import parse_endpoint, redact

__all__ = ["BadCredentials", "Params", "RpcClient", "RpcError", "RpcUnavailable", "redact"]

Params: TypeAlias = list[Json] | dict[str, Json] | None

_REFUSED = (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
# Node calls that would do their work twice if they were sent twice.
_UNREPEATABLE = frozenset({"name_register", "name_update", "sendtoaddress", "generatetoaddress"})


class RpcClient:
    """Calls one server over kept-alive connections, as many at once as are needed.

    `version` is that of JSON-RPC, 1 or 2, and `label` names the server in errors.
    Credentials come from the URL, or else from the node's `cookie` file.
    """

    def __init__(
        self,
        url: str,
        *,
        version: int = 2,
        label: str = "node",
        timeout: float = 30,
        cookie: Path | None = None,
    ) -> None:
        endpoint = parse_endpoint(url, label)
        self.name = f"the {label} at {redact(url)}"
        self._url = endpoint.url
        self._version = version
        self._timeout = timeout
        self._cookie = None if endpoint.credentials else cookie
        self._headers = {"Content-Type": "application/json"}
        self._session: aiohttp.ClientSession | None = None
        if endpoint.credentials:
            self._authorize(endpoint.credentials)

    def __repr__(self) -> str:
        return f"<RpcClient of {self.name}>"

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Drop the connections. A later call opens new ones."""
        session, self._session = self._session, None
        if session is not None:
            await session.close()

    async def call(
        self, method: str, params: Params = None, *, timeout: float | None = None
    ) -> Json:
        """The result of `method`. Raises RpcError, RpcUnavailable or BadCredentials."""
        status, body = await self._exchange(self._request(method, params, 1), timeout)
        return self._result(self._parse(status, body))

    async def call_batch(
        self, calls: Iterable[tuple[str, Params]], *, timeout: float | None = None
    ) -> list[Json | RpcError]:
        """Make `calls` in one round trip. Each gives its result or its RpcError, in order."""
        requests = [self._request(*call, number) for number, call in enumerate(calls)]
        if not requests:
            return []
        replies = self._parse(*await self._exchange(requests, timeout))
        if not isinstance(replies, list):
            self._result(replies)
            raise self._garbage()
        try:
            by_id = {reply["id"]: reply for reply in replies}
            return [self._outcome(by_id[number]) for number in range(len(requests))]
        except (KeyError, TypeError):
            raise self._garbage() from None

    async def notify(
        self, method: str, params: Params = None, *, timeout: float | None = None
    ) -> None:
        """Call a method that returns nothing, and wait until the server has run it."""
        status, body = await self._exchange(self._request(method, params, None), timeout)
        if body.strip() not in (b"", b"null") or status >= HTTPStatus.MULTIPLE_CHOICES:
            self._result(self._parse(status, body))

    def _request(self, method: str, params: Params, number: int | None) -> Json:
        arguments = tuple(params) if isinstance(params, list) else params
        if self._version == 1:
            return {"method": method, "params": arguments or (), "id": number}
        if number is None:
            return jsonrpcclient.notification(method, arguments)
        return jsonrpcclient.request(method, arguments, number)

    async def _exchange(self, request: Json, timeout: float | None) -> tuple[int, bytes]:
        data = dumps(request).encode()
        requests = request if isinstance(request, list) else [request]
        once = any(each["method"] in _UNREPEATABLE for each in requests)
        seconds = self._timeout if timeout is None else timeout
        try:
            async with asyncio.timeout(seconds):
                return await self._post_authorized(data, once)
        except TimeoutError:
            problem = f"did not answer within {seconds:g} s"
        except aiohttp.ClientConnectorError as error:
            problem = f"cannot be reached ({_reason(error.os_error)})"
        except (aiohttp.ClientError, OSError) as error:
            problem = f"broke off its reply ({type(error).__name__})"
        # Raised out here, because aiohttp's errors carry the request's headers.
        raise RpcUnavailable(f"{self.name} {problem}")

    async def _post_authorized(self, data: bytes, once: bool) -> tuple[int, bytes]:
        post = self._post_once if once else self._post_kept_alive
        status, body = await post(data)
        if status in _REFUSED and self._cookie is not None:
            # The node writes a new cookie each time that it starts.
            self._authorize(self._read_cookie(self._cookie))
            status, body = await post(data)
        if status == HTTPStatus.UNAUTHORIZED:
            raise BadCredentials(
                f"{self.name} refused the credentials. Put its RPC user and password in the URL "
                "(http://USER:PASSWORD@HOST:PORT), or name its current cookie file."
            )
        return status, body

    async def _post_kept_alive(self, data: bytes) -> tuple[int, bytes]:
        session = self._session = self._session or _new_session()
        try:
            return await self._post(session, data)
        except aiohttp.ClientConnectionError as error:
            if session.closed or isinstance(error, aiohttp.ClientConnectorError):
                raise
        # The server may have closed an idle connection just as we used it.
        return await self._post_once(data)

    async def _post_once(self, data: bytes) -> tuple[int, bytes]:
        """Over a new connection, which cannot be stale, so that no second try is needed."""
        async with _new_session() as session:
            return await self._post(session, data)

    async def _post(self, session: aiohttp.ClientSession, data: bytes) -> tuple[int, bytes]:
        async with session.post(
            self._url, data=data, headers=self._headers, allow_redirects=False
        ) as response:
            return response.status, await response.read()

    def _authorize(self, credentials: bytes) -> None:
        self._headers["Authorization"] = "Basic " + base64.b64encode(credentials).decode()

    def _read_cookie(self, cookie: Path) -> bytes:
        try:
            return cookie.read_bytes().strip()
        except OSError as error:
            raise BadCredentials(
                f"cannot read the cookie file {cookie} ({error.strerror}). "
                f"Name the .cookie file in the data directory of {self.name}."
            ) from None

    def _parse(self, status: int, body: bytes) -> Json:
        if status == HTTPStatus.SERVICE_UNAVAILABLE:
            raise RpcUnavailable(f"{self.name} is busy or shutting down (HTTP 503)")
        try:
            # Xaya Core quotes names and values, whose UTF-8 may go past U+10FFFF.
            return loads(body.decode(errors="replace"))
        except ValueError:
            raise RpcUnavailable(f"{self.name} did not answer in JSON (HTTP {status})") from None

    def _result(self, reply: Json) -> Json:
        outcome = self._outcome(reply)
        if isinstance(outcome, RpcError):
            raise outcome
        return outcome

    def _outcome(self, reply: Json) -> Json | RpcError:
        # Not jsonrpcclient.parse, which takes a JSON-RPC 1.0 error for a null result.
        match reply:
            case {"error": {"code": int(code), "message": str(message)}}:
                return RpcError(code, message)
            case {"error": error} if error is not None:
                return RpcError(INTERNAL_ERROR, f"{error!r:.200}")
            case {"result": result}:
                return result
        raise self._garbage()

    def _garbage(self) -> RpcUnavailable:
        return RpcUnavailable(f"{self.name} did not answer in JSON-RPC")


def _new_session() -> aiohttp.ClientSession:
    return aiohttp.ClientSession(
        connector=aiohttp.TCPConnector(limit=0),
        timeout=aiohttp.ClientTimeout(),
        cookie_jar=aiohttp.DummyCookieJar(),
        skip_auto_headers=("Accept", "Accept-Encoding", "User-Agent"),
    )


def _reason(error: OSError) -> str:
    if type(error).__module__ == "builtins" and error.errno:
        return os.strerror(error.errno)
    return error.strerror or str(error)
