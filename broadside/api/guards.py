"""What every request passes through: Host, Origin, the rate limit, and errors as JSON."""

import logging
from http import HTTPStatus

import apsw
from aiohttp import hdrs, web
from aiohttp.http import HttpProcessingError

from broadside.api.context import SITE, Handler, charge, respond
from broadside.api.wire import Forbidden, Json, Refusal, error_message

_log = logging.getLogger(__name__)

# A route may set its own instead, as a page must for its policy.
_DEFAULT_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
_PREFLIGHT_HEADERS = {
    "Access-Control-Allow-Methods": "GET, POST",
    "Access-Control-Allow-Headers": "Cache-Control, Content-Type, Last-Event-ID",
    "Access-Control-Max-Age": "3600",
}


@web.middleware
async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        _admit(request)
        if request.method == "OPTIONS" and hdrs.ACCESS_CONTROL_REQUEST_METHOD in request.headers:
            return web.Response(status=HTTPStatus.NO_CONTENT, headers=_PREFLIGHT_HEADERS)
        return await handler(request)
    except web.HTTPError as error:
        response = respond(error_message(error.status, error.reason.lower()), error.status)
        if hdrs.ALLOW in error.headers:
            response.headers[hdrs.ALLOW] = error.headers[hdrs.ALLOW]
    except web.HTTPException:
        raise
    except Exception as error:
        message = explain(error)
        response = respond(message, message["status"])
        if response.status == HTTPStatus.TOO_MANY_REQUESTS:
            response.headers[hdrs.RETRY_AFTER] = "1"
    return response


def explain(error: Exception) -> Json:
    """The message for the client. The server's own faults are logged, never with the URL."""
    if isinstance(error, Refusal):
        return error.message()
    if isinstance(error, apsw.FullError | apsw.IOError | apsw.BusyError | apsw.ReadOnlyError):
        _log.error("cannot use the Game API's store: %s. Check the disk and its space.", error)
        return error_message(HTTPStatus.SERVICE_UNAVAILABLE, "the server cannot store this now")
    _log.error("a request failed", exc_info=error)
    return error_message(HTTPStatus.INTERNAL_SERVER_ERROR, "the server failed; its log says why")


async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
    for name, value in _DEFAULT_HEADERS.items():
        response.headers.setdefault(name, value)
    origin = request.headers.get(hdrs.ORIGIN)
    if origin and request.app[SITE].allows_origin(origin, request.host):
        response.headers[hdrs.ACCESS_CONTROL_ALLOW_ORIGIN] = origin
        response.headers.add(hdrs.VARY, hdrs.ORIGIN)


def keep_urls_out_of_logs() -> None:
    """aiohttp logs the text of a request that it cannot parse, and that may hold a key."""
    logging.getLogger("aiohttp.server").addFilter(_is_no_malformed_request)


def _is_no_malformed_request(record: logging.LogRecord) -> bool:
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, HttpProcessingError | web.RequestPayloadError)


def _admit(request: web.Request) -> None:
    site, origin = request.app[SITE], request.headers.get(hdrs.ORIGIN)
    if not site.allows_host(request.host):
        raise Forbidden("Host", "is not a name of this server. Its --public-url adds one.")
    if origin is not None and not site.allows_origin(origin, request.host):
        raise Forbidden("Origin", "may not use this server. Its --allow-origin adds one.")
    charge(request)
