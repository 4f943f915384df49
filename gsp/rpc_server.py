"""A JSON-RPC 2.0 server over HTTP POST."""

import inspect
import logging
from collections.abc import Callable, Mapping
from contextlib import AbstractAsyncContextManager
from contextvars import ContextVar
from dataclasses import dataclass
from http import HTTPStatus
from math import isfinite

from aiohttp import web

from gsp.jsontext import Json, dumps, loads
from gsp.listening import Listener, RequestHandler, listen, read_body
from gsp.rpc_errors import (
    INTERNAL_ERROR,
    INVALID_PARAMS,
    INVALID_REQUEST,
    METHOD_NOT_FOUND,
    PARSE_ERROR,
    RpcError,
)
from gsp.rpc_params import Parameters

__all__ = [
    "INVALID_PARAMS",
    "Encoded",
    "Listener",
    "RpcError",
    "caller_ip",
    "listen",
    "read_body",
    "rpc_handler",
    "serve_rpc",
]

MAX_BODY = 2 * 1024 * 1024
MAX_BATCH = 100

caller_ip: ContextVar[str] = ContextVar("caller_ip", default="")
"""The address of the client whose call a handler is serving."""

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Encoded:
    """A result that is JSON text already, so that a large one is not encoded on the loop."""

    text: str


def serve_rpc(
    methods: Mapping[str, Callable[..., object]],
    port: int,
    *,
    host: str = "127.0.0.1",
    max_body: int = MAX_BODY,
) -> AbstractAsyncContextManager[Listener]:
    """Serve `methods`, plain or async, for as long as the context lasts.

    Their arguments are checked against their annotations. They raise RpcError to refuse.
    """
    return listen(rpc_handler(methods, max_body), host, port)


def rpc_handler(
    methods: Mapping[str, Callable[..., object]], max_body: int = MAX_BODY
) -> RequestHandler:
    """What `serve_rpc` listens with, for a server that has other routes as well."""
    return _Dispatcher(methods, max_body).handle


class _Dispatcher:
    def __init__(self, methods: Mapping[str, Callable[..., object]], max_body: int) -> None:
        self._methods = {name: (method, Parameters(method)) for name, method in methods.items()}
        self._max_body = max_body

    async def handle(self, request: web.BaseRequest) -> web.Response:
        if request.method != "POST":
            raise web.HTTPMethodNotAllowed(
                request.method, ["POST"], text="This is a JSON-RPC server: use POST.\n"
            )
        try:
            body = await read_body(request, self._max_body)
        except (ConnectionError, web.RequestPayloadError):
            raise web.HTTPBadRequest(text="The request's body is incomplete.\n") from None
        if body is None:
            refusal = _error(None, INVALID_REQUEST, f"the request is over {self._max_body} bytes")
            return _response(refusal, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        caller_ip.set(request.remote or "")
        # Not 204 for a notification: jsonrpclib takes every status but 200 for a failure.
        return _response(await self._answer_body(body), HTTPStatus.OK)

    async def _answer_body(self, body: bytes) -> str:
        try:
            calls = loads(body)
        except ValueError as error:
            return _error(None, PARSE_ERROR, f"the request is not valid JSON: {error}")
        if not isinstance(calls, list):
            return await self._answer(calls)
        if not 0 < len(calls) <= MAX_BATCH:
            return _error(None, INVALID_REQUEST, f"a batch has 1 to {MAX_BATCH} calls")
        replies = [reply for call in calls if (reply := await self._answer(call))]
        return f"[{','.join(replies)}]" if replies else ""

    async def _answer(self, call: Json) -> str:
        """The reply to one call; empty for a notification."""
        if not isinstance(call, dict) or not _is_id(call.get("id")):
            return _error(None, INVALID_REQUEST, "a call is an object with a method and an id")
        number, name = call.get("id"), call.get("method")
        if not isinstance(name, str):
            return _error(number, INVALID_REQUEST, "the method must be a string")
        try:
            result = await self._invoke(name, call.get("params"))
            text = result.text if isinstance(result, Encoded) else dumps(result)
            reply = f'{{"jsonrpc":"2.0","id":{dumps(number)},"result":{text}}}'
        except RpcError as error:
            if "id" not in call:
                _log.info("refused the notification %.40r: %.200r", name, error.message)
            reply = _error(number, error.code, error.message)
        except Exception:
            _log.exception("the RPC method %s failed", name)
            reply = _error(number, INTERNAL_ERROR, "internal error; the server's log has the cause")
        return reply if "id" in call else ""

    async def _invoke(self, name: str, params: Json) -> object:
        if name not in self._methods:
            raise RpcError(METHOD_NOT_FOUND, f"method not found: {name:.80}")
        if not isinstance(params, list | dict | None):
            raise RpcError(INVALID_PARAMS, "params must be a list or an object")
        method, parameters = self._methods[name]
        bound = parameters.bind(params)
        result = method(*bound.args, **bound.kwargs)
        return await result if inspect.isawaitable(result) else result


def _is_id(value: Json) -> bool:
    return isfinite(value) if isinstance(value, float) else isinstance(value, str | int | None)


def _error(number: Json, code: int, message: str) -> str:
    return dumps({"jsonrpc": "2.0", "id": number, "error": {"code": code, "message": message}})


def _response(text: str, status: int) -> web.Response:
    return web.Response(body=text.encode(), status=status, content_type="application/json")
