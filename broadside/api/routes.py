"""The routes of the Game API, each beside its description."""

from collections.abc import Callable
from http import HTTPStatus

from aiohttp import web

from broadside.api import openapi
from broadside.api.context import (
    GAMES,
    Handler,
    Route,
    base_url,
    game_of,
    overview_with_urls,
    player_of,
    query_count,
    read_body,
    respond,
)
from broadside.api.limits import DEFAULT_PAGE, MAX_PAGE
from broadside.api.messages import parse_count, parse_draft
from broadside.api.openapi import operation
from broadside.api.streams import Stream
from broadside.api.wire import Json, NotFound, Refusal

ROUTES: list[Route] = []

_GAME = "/games/{game_id}"
_PLAYER = _GAME + "/players/{player_id}"


def _route(method: str, path: str, described: Json) -> Callable[[Handler], Handler]:
    def register(handler: Handler) -> Handler:
        ROUTES.append(Route(method, path, handler, described))
        return handler

    return register


@_route("POST", "/games", operation("Create a game", "Overview", body="NewGame", status=201))
async def create_game(request: web.Request) -> web.Response:
    game, invited = await request.app[GAMES].create(parse_draft(await read_body(request)))
    response = respond(overview_with_urls(request, game, invited), HTTPStatus.CREATED)
    response.headers["Location"] = f"{base_url(request)}/games/{game.id}"
    return response


@_route("GET", _GAME, operation("A game and its players", "Overview"))
async def get_game(request: web.Request) -> web.Response:
    return respond(overview_with_urls(request, game_of(request)))


@_route("GET", _PLAYER, operation("The game as one player sees it", "Overview", keyed=True))
async def get_player_view(request: web.Request) -> web.Response:
    game = game_of(request)
    player = player_of(request, game)
    private = request.app[GAMES].private_part(game, player)
    return respond(overview_with_urls(request, game, {player.id}) | private)


@_route("POST", _PLAYER, operation("Send a message", "Event", body="Message", keyed=True))
async def send_message(request: web.Request) -> web.Response:
    game = game_of(request)
    player = player_of(request, game)
    reply = await request.app[GAMES].receive(game, player, await read_body(request))
    if reply["type"] == "claimed":  # The sender has a new key, and so new URLs.
        reply |= overview_with_urls(request, game, {player.id})
    return respond(reply)


@_route("GET", _GAME + "/events", openapi.stream("Follow a game as a spectator", keyed=False))
async def follow_game(request: web.Request) -> web.StreamResponse:
    return await Stream(request, game_of(request), None).serve()


@_route("GET", _PLAYER + "/events", openapi.stream("Follow a game as a player", keyed=True))
async def follow_as_player(request: web.Request) -> web.StreamResponse:
    game = game_of(request)
    return await Stream(request, game, player_of(request, game)).serve()


@_route("GET", _GAME + "/log", operation("The log of the current branch", "Log"))
async def get_log(request: web.Request) -> web.Response:
    game = game_of(request)
    return respond({"game": game.describe(), "log": game.tree.log()})


@_route("GET", _GAME + "/states", operation("A branch's last state", "State", query=["variant"]))
async def get_last_state(request: web.Request) -> web.Response:
    game, variant = game_of(request), query_count(request, "variant") or 0
    if (head := game.tree.head(variant)) is None:
        raise NotFound("variant", f"the game has no state in variant {variant}")
    return respond({"game": game.describe(), **game.tree.snapshot(head.order, variant)})


@_route(
    "GET",
    _GAME + "/states/{order}",
    operation("The state after an action", "State", query=["variant"]),
)
async def get_state(request: web.Request) -> web.Response:
    game = game_of(request)
    return respond({"game": game.describe(), **game.tree.snapshot(*_place_of(request))})


@_route(
    "GET",
    _GAME + "/actions",
    operation("A page of actions", "ActionPage", query=["limit", "cursor", "sort", "variant"]),
)
async def list_actions(request: web.Request) -> web.Response:
    game = game_of(request)
    limit, cursor, variant = (query_count(request, name) for name in ("limit", "cursor", "variant"))
    sort = request.query.getall("sort", ["newest"])
    if limit == 0:
        raise Refusal("limit", "must be at least 1")
    if sort not in (["newest"], ["oldest"]):
        raise Refusal("sort", 'must be "newest" or "oldest"')
    size = min(limit or DEFAULT_PAGE, MAX_PAGE)
    page = game.tree.page(size, cursor, variant, newest=sort == ["newest"])
    following = None
    if page.cursor is not None:
        query = request.rel_url.update_query(cursor=page.cursor).raw_query_string
        following = f"{base_url(request)}/games/{game.id}/actions?{query}"
    actions = [action | {"game": game.id} for action in page.actions]
    return respond({"game": game.describe(), "actions": actions, "next": following})


@_route("GET", _GAME + "/actions/{order}", operation("One action", "Action", query=["variant"]))
async def get_action(request: web.Request) -> web.Response:
    game = game_of(request)
    return respond(game.tree.action(*_place_of(request)) | {"game": game.id})


@_route("GET", _GAME + "/tree", operation("The tree of actions, without details", "Tree"))
async def get_tree(request: web.Request) -> web.Response:
    game = game_of(request)
    counts = {name: game.describe()[name] for name in ("actions", "variants")}
    return respond({**counts, "tree": game.tree.outline()})


@_route("GET", _GAME + "/rolls", operation("Every roll, whether undone or not", "Rolls"))
async def list_rolls(request: web.Request) -> web.Response:
    game = game_of(request)
    return respond({"game": game.describe(), "rolls": game.tree.rolls()})


@_route("GET", "/public-key", operation("The key that signs the rolls", "PublicKey"))
async def get_public_key(request: web.Request) -> web.Response:
    return respond(request.app[GAMES].croupier.public_key)


def _place_of(request: web.Request) -> tuple[int, int]:
    return parse_count(request.match_info["order"], "order"), query_count(request, "variant") or 0
