"""The lobby: which games this server has, what waits for an opponent, and what can be watched."""

import time
from collections.abc import Mapping
from typing import Any

from aiohttp import web

from broadside.api import Conflict, Game, Route, operation
from broadside.api.context import SITE, game_of, read_body, respond
from broadside.api.schemas import TEXT
from broadside.api.wire import Json, NotFound
from broadside.referees.plugin import LISTED
from broadside.referees.referee import ChannelReferee
from gsp import SetupError

_OBJECT: Json = {"type": "object"}


def lobby_routes(referees: Mapping[str, ChannelReferee[Any]]) -> list[Route]:
    async def get_server(request: web.Request) -> web.Response:
        venue = next(iter(referees.values())).venue
        return respond(
            {
                "games": {kind: {"levels": each.plugin.levels} for kind, each in referees.items()},
                "chain": venue.chain,
                "closed": venue.why_closed(),
                "public_url": request.app[SITE].public_url,
                "now": time.time(),
            }
        )

    async def get_lobby(request: web.Request) -> web.Response:
        if (referee := referees.get(request.match_info["kind"])) is None:
            raise NotFound("kind", f"must be one of: {', '.join(referees)}")
        return respond(await _on_chain(referee) | _on_this_server(referee))

    async def chat_as_spectator(request: web.Request) -> web.Response:
        game = game_of(request)
        if (referee := referees.get(game.referee or "")) is None:
            raise Conflict("game_id", "only chess and Go have a chat")
        await referee.hear_spectator(game, await read_body(request))
        return respond({"type": "accepted"})

    return [
        Route("POST", "/games/{game_id}/chat", chat_as_spectator, _CHAT),
        Route("GET", "/lobby", get_server, operation("The server's channel games", _OBJECT)),
        Route("GET", "/lobby/{kind}", get_lobby, operation("The lobby of one of them", _OBJECT)),
        Route("GET", "/games/{game_id}/record", get_record, _RECORD),
    ]


_LINE = _OBJECT | {"required": ["text"], "properties": {"name": TEXT, "text": TEXT}}
_CHAT = operation("Say something to the other spectators", _OBJECT, body=_LINE)
_RECORD = operation("A finished game's PGN or SGF", {"type": "string"}, media_type="text/plain")
_RECORD["responses"]["409"] = _RECORD["responses"]["404"] | {"description": "It has none yet."}


async def get_record(request: web.Request) -> web.Response:
    game = game_of(request)
    if (record := game.memo.get("record")) is None:
        raise Conflict("game_id", "only a finished game of chess or Go has a record")
    disposition = f'attachment; filename="{game.describe()["record"]}"'
    return web.Response(text=record, headers={"Content-Disposition": disposition})


async def _on_chain(referee: ChannelReferee[Any]) -> Json:
    try:
        offers, leaderboard = await referee.plugin.offers(), await referee.plugin.leaderboard()
    except SetupError as error:
        return {"open": [], "leaderboard": [], "trouble": str(error)}
    reserved = referee.reserved
    offers = [each for each in offers if each["id"] not in reserved]
    return {"open": offers[:LISTED], "leaderboard": leaderboard, "trouble": None}


def _on_this_server(referee: ChannelReferee[Any]) -> Json:
    running = [each.game for each in reversed(referee.live) if each.game.state == "active"]
    finished = referee.venue.games.latest_finished(referee.kind, LISTED)
    return {"running": _listed(running), "finished": _listed(finished)}


def _listed(games: list[Game]) -> list[Json]:
    """One entry a channel: two visitors who met in the lobby have a game each."""
    by_channel = {game.describe()["channel"]: game for game in games if game.next_order}
    return [
        {
            "id": game.id,
            "players": [{"id": each.id, "name": each.fields["name"]} for each in game.players],
            "winners": game.describe().get("winners"),
        }
        for game in list(by_channel.values())[:LISTED]
    ]
