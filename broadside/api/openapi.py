"""The OpenAPI document, put together from the routes that are really served."""

import re
from collections.abc import Collection, Iterable, Sequence

from broadside.api import limits
from broadside.api.context import Route
from broadside.api.schemas import COUNT, ID, TEXT, ref, schemas
from broadside.api.wire import Json

_DESCRIPTION = f"""\
A web API for any turn-based game. Follow the `urls` as they are given: a player's carry a secret.
Extra fields on games, players, actions and log lines are kept.

Limits: {limits.MAX_BODY_BYTES} bytes and {limits.MAX_NESTING} levels of nesting in a message,
{limits.MAX_PLAYERS} players in a game, {limits.MAX_DRAWS} dice and ranges in a random message,
{limits.MAX_SIDES} sides to a die, and by default {limits.DEFAULT_RATE} requests a second from each
other machine, with bursts of {limits.BURST_SECONDS} seconds' worth."""

_PARAMETERS: dict[str, tuple[Json, str]] = {
    "game_id": (ID, "The game."),
    "player_id": (ID, "The player."),
    "order": (COUNT, "The number of the action. The setup is 0."),
    "key": (TEXT, "The player's secret, as it stands in their urls."),
    "variant": (COUNT, "The branch. The current one is 0."),
    "limit": (COUNT | {"minimum": 1}, f"The page's size. No page exceeds {limits.MAX_PAGE}."),
    "cursor": (COUNT, "Where the page starts, as it stands in `next`."),
    "sort": ({"enum": ["newest", "oldest"], "default": "newest"}, "Which actions come first."),
    "last_event_id": (COUNT, "Resume after this event. The Last-Event-ID header overrides it."),
}
_ERRORS = {
    400: "The request is malformed.",
    403: "The key, the Host or the Origin is refused.",
    404: "There is no such thing.",
    429: "The rate limit is reached.",
    503: "The store cannot be used now.",
}
_BODY_ERRORS = {409: "Not possible as the game stands.", 413: "The body is too large."}


def operation(
    summary: str,
    returns: str | Json,
    *,
    body: str | Json | None = None,
    query: Sequence[str] = (),
    keyed: bool = False,
    status: int = 200,
    media_type: str = "application/json",
) -> Json:
    """Describe a route. `returns` and `body` are schemas, or the names of the shared ones."""
    errors = _ERRORS | (_BODY_ERRORS if body else {})
    responses = {code: {"description": text, **_content("Error")} for code, text in errors.items()}
    responses[status] = {"description": summary, **_content(returns, media_type)}
    described: Json = {
        "summary": summary,
        "parameters": [_parameter(name, "query", required=False) for name in query],
        "responses": {str(code): responses[code] for code in sorted(responses)},
    }
    if keyed:
        described["parameters"].append(_parameter("key", "query", required=True))
    if body:
        described["requestBody"] = {"required": True, **_content(body)}
    return described


def stream(summary: str, *, keyed: bool) -> Json:
    described = operation(
        summary, {}, query=["last_event_id"], keyed=keyed, media_type="text/event-stream"
    )
    described["description"] = "The data of each event is an Event. The stream has no end."
    described["responses"]["101"] = {"description": "The same events, over a WebSocket."}
    return described


def document(routes: Iterable[Route], referees: Collection[str], base_url: str) -> Json:
    paths: dict[str, Json] = {}
    for route in routes:
        if route.operation is None:
            continue
        names = re.findall(r"\{(\w+)\}", route.path)
        shared = {"parameters": [_parameter(name, "path", required=True) for name in names]}
        described = {"operationId": route.handler.__name__, **route.operation}
        paths.setdefault(route.path, shared)[route.method.lower()] = described
    return {
        "openapi": "3.1.0",
        "info": {"title": "Broadside Game API", "version": "1", "description": _DESCRIPTION},
        "servers": [{"url": base_url}],
        "paths": paths,
        "components": {"schemas": schemas(referees)},
    }


def _parameter(name: str, where: str, *, required: bool) -> Json:
    schema, text = _PARAMETERS.get(name, (TEXT, name))
    return {"name": name, "in": where, "required": required, "description": text, "schema": schema}


def _content(schema: str | Json, media_type: str = "application/json") -> Json:
    return {"content": {media_type: {"schema": ref(schema) if isinstance(schema, str) else schema}}}
