"""What a handler needs from its request: the game, the player, the body, the URLs."""

import hmac
from collections.abc import Awaitable, Callable, Container
from dataclasses import dataclass

from aiohttp import hdrs, web

from broadside.api.game import Game, Player
from broadside.api.games import Games
from broadside.api.limits import MAX_BODY_BYTES
from broadside.api.messages import parse_body, parse_count
from broadside.api.rate import RateLimit
from broadside.api.site import Site
from broadside.api.wire import Forbidden, Json, NotFound, Refusal, TooLarge
from gsp.jsontext import dumps

GAMES = web.AppKey("games", Games)
SITE = web.AppKey("site", Site)
RATE_LIMIT = web.AppKey("rate_limit", RateLimit)

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

_GAME_RESOURCES = ("events", "log", "states", "actions", "tree", "rolls")


@dataclass(frozen=True)
class Route:
    """A handler, with the OpenAPI operation that describes it, unless it is no part of the API."""

    method: str
    path: str
    handler: Handler
    operation: Json | None = None


def respond(message: Json, status: int = 200) -> web.Response:
    return web.Response(
        body=dumps(message).encode(), status=status, content_type="application/json"
    )


async def read_body(request: web.Request) -> Json:
    too_large = f"must be at most {MAX_BODY_BYTES} bytes"
    if (request.content_length or 0) > MAX_BODY_BYTES:
        raise TooLarge("body", too_large)
    try:
        body = await request.read()
    except web.HTTPRequestEntityTooLarge as error:
        raise TooLarge("body", too_large) from error
    except (web.RequestPayloadError, ConnectionError) as error:
        raise Refusal("body", "was cut short, or is not encoded as its headers say") from error
    return parse_body(body)


def query_count(request: web.Request, name: str) -> int | None:
    values = request.query.getall(name, [])
    if len(values) > 1:
        raise Refusal(name, "must be given once")
    return parse_count(values[0], name) if values else None


def game_of(request: web.Request) -> Game:
    game_id = request.match_info["game_id"].lower()
    return request.app[GAMES].find(game_id if game_id.isascii() else "")


def player_of(request: web.Request, game: Game) -> Player:
    """The player whose secret the URL carries."""
    player_id = request.match_info["player_id"].lower()
    player = next((player for player in game.players if player.id == player_id), None)
    if player is None:
        raise NotFound("player_id", "the game has no such player")
    key = request.query.get("key", "")
    if not (key.isascii() and hmac.compare_digest(key, player.key)):
        raise Forbidden("key", "is missing or wrong. Use the player's urls as they were given.")
    return player


def charge(request: web.Request) -> None:
    """Count a request, or a WebSocket message, against the rate limit."""
    forwarded = request.headers.getall(hdrs.X_FORWARDED_FOR, [None])[-1]
    request.app[RATE_LIMIT].charge(request.remote or "", forwarded)


def base_url(request: web.Request) -> str:
    return request.app[SITE].base_url(request.host)


def overview_with_urls(request: web.Request, game: Game, trusted: Container[str] = ()) -> Json:
    """The game and its players, with the secret URLs of the `trusted` ids alone."""
    base = base_url(request)
    root = f"{base}/games/{game.id}"
    overview = game.overview()
    overview["game"]["urls"] = {name: f"{root}/{name}" for name in _GAME_RESOURCES} | {
        "websocket": _websocket_url(f"{root}/events"),
        "public_key": f"{base}/public-key",
    }
    for player, described in zip(game.players, overview["players"], strict=True):
        if player.id in trusted:
            events = f"{root}/players/{player.id}/events?key={player.key}"
            described["urls"] = {
                "actions": f"{root}/players/{player.id}?key={player.key}",
                "events": events,
                "websocket": _websocket_url(events),
            }
    return overview


def _websocket_url(url: str) -> str:
    return "ws" + url.removeprefix("http")
