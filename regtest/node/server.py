"""Xaya Core's dialect of JSON-RPC over HTTP: 1.0 and 2.0, batches, and /wallet/<name>."""

import base64
import hmac
import json
import logging
from http import HTTPStatus
from typing import NamedTuple
from urllib.parse import unquote

import apsw
from aiohttp import web

from gsp.jsontext import Json, dumps, loads
from gsp.listening import read_body
from gsp.rpc_errors import INTERNAL_ERROR, INVALID_REQUEST, METHOD_NOT_FOUND, PARSE_ERROR, RpcError
from regtest.node import codes
from regtest.node.calls import METHODS, Call, Services

MAX_BODY = 4 * 1024 * 1024

_WALLET_PATH = "/wallet/"
_ERROR_STATUS = {INVALID_REQUEST: HTTPStatus.BAD_REQUEST, METHOD_NOT_FOUND: HTTPStatus.NOT_FOUND}

_log = logging.getLogger(__name__)


class _Reply(NamedTuple):
    status: HTTPStatus
    body: Json = None


class RpcServer:
    def __init__(self, node: Services, credentials: tuple[str, str] | None) -> None:
        self._node = node
        self._token = credentials and base64.b64encode(":".join(credentials).encode())

    async def handle(self, request: web.BaseRequest) -> web.Response:
        wallet_name = _wallet_name(request.rel_url.raw_path)
        if request.method != "POST":
            raise web.HTTPMethodNotAllowed(
                request.method, ["POST"], text="This is a JSON-RPC server: use POST.\n"
            )
        if not self._authorized(request.headers.get("Authorization", "")):
            raise web.HTTPUnauthorized(headers={"WWW-Authenticate": 'Basic realm="jsonrpc"'})
        reply = await _answer_body(Call(self._node, wallet_name), await _body(request))
        if reply.body is None:
            return web.Response(status=reply.status)
        body = (dumps(reply.body) + "\n").encode()
        return web.Response(body=body, status=reply.status, content_type="application/json")

    def _authorized(self, header: str) -> bool:
        scheme, _, token = header.partition(" ")
        return not self._token or (
            scheme == "Basic"
            and hmac.compare_digest(token.strip().encode(errors="replace"), self._token)
        )


def _wallet_name(path: str) -> str | None:
    if path.startswith(_WALLET_PATH):
        return unquote(path.removeprefix(_WALLET_PATH))
    if path != "/":
        raise web.HTTPNotFound(text="Send calls to / or to /wallet/<name>.\n")
    return None


async def _body(request: web.BaseRequest) -> bytes:
    try:
        body = await read_body(request, MAX_BODY)
    except (ConnectionError, web.RequestPayloadError):
        raise web.HTTPBadRequest(text="The request's body is incomplete.\n") from None
    if body is None:
        raise web.HTTPRequestEntityTooLarge(
            MAX_BODY, 0, text=f"The request is over {MAX_BODY} bytes.\n"
        )
    return body


async def _answer_body(call: Call, body: bytes) -> _Reply:
    try:
        requests = loads(body)
        # Refuses lone surrogates, as Core does, and numbers that a reply could not repeat.
        json.dumps(requests, ensure_ascii=False, allow_nan=False).encode()
    except (ValueError, RecursionError):
        return _refusal({"id": None}, RpcError(PARSE_ERROR, "Parse error"))
    if isinstance(requests, dict):
        return await _answer(call, requests)
    if not isinstance(requests, list):
        return _refusal({"id": None}, RpcError(PARSE_ERROR, "Top-level object parse error"))
    replies = [(await _answer(call, request)).body for request in requests]
    bodies = [body for body in replies if body is not None]
    return _Reply(HTTPStatus.OK, bodies) if bodies or not replies else _Reply(HTTPStatus.NO_CONTENT)


async def _answer(call: Call, request: Json) -> _Reply:
    if not isinstance(request, dict):
        return _refusal({"id": None}, RpcError(INVALID_REQUEST, "Invalid Request object"))
    if problem := _malformation(request):
        return _refusal(request, RpcError(INVALID_REQUEST, problem))
    try:
        result = await _invoke(call, request["method"], request.get("params") or [])
        reply = _Reply(HTTPStatus.OK, _envelope(request, {"result": result}))
    except RpcError as error:
        reply = _refusal(request, error)
    if not _is_version_2(request):
        return reply
    return _Reply(HTTPStatus.OK, reply.body) if "id" in request else _Reply(HTTPStatus.NO_CONTENT)


def _malformation(request: dict[str, Json]) -> str | None:
    if request.get("jsonrpc") not in (None, "1.0", "2.0"):
        return "JSON-RPC version not supported"
    if request.get("method") is None:
        return "Missing method"
    if not isinstance(request["method"], str):
        return "Method must be a string"
    if not isinstance(request.get("params"), list | dict | None):
        return "Params must be an array or object"
    return None


async def _invoke(call: Call, name: str, params: list[Json] | dict[str, Json]) -> Json:
    if name not in METHODS:
        raise RpcError(METHOD_NOT_FOUND, "Method not found")
    try:
        return await METHODS[name].invoke(call, params)
    except RpcError:
        raise
    except (apsw.FullError, apsw.IOError) as error:
        raise RpcError(codes.DATABASE, f"Cannot write to the data directory: {error}") from error
    except Exception as error:
        _log.exception("the RPC method %s failed", name)
        raise RpcError(INTERNAL_ERROR, "Internal error; the node's log has the cause") from error


def _refusal(request: dict[str, Json], error: RpcError) -> _Reply:
    status = _ERROR_STATUS.get(error.code, HTTPStatus.INTERNAL_SERVER_ERROR)
    outcome = {"error": {"code": error.code, "message": error.message}}
    return _Reply(status, _envelope(request, outcome))


def _envelope(request: dict[str, Json], outcome: dict[str, Json]) -> Json:
    start = {"jsonrpc": "2.0"} if _is_version_2(request) else {"result": None, "error": None}
    return start | outcome | ({"id": request["id"]} if "id" in request else {})


def _is_version_2(request: dict[str, Json]) -> bool:
    return request.get("jsonrpc") == "2.0"
