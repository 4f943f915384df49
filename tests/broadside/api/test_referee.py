import asyncio

import pytest
from aiohttp import web

from broadside.api import Entrant, GameChange, Referee, Refusal, Route, Step, operation
from tests.support.api import Sse, move, serving

NEW_GAME = {"game": {"referee": "guess", "number": 7}, "players": [{"name": "Ada"}, {}]}


class Guess(Referee):
    """The creator thinks of a number, and the second player guesses it."""

    kind = "guess"
    reason = "a guess is final"

    async def admit(self, draft):
        if "number" not in draft.fields:
            raise Refusal("game.number", "is required")
        draft.memo["number"] = draft.fields.pop("number")
        draft.players.append(Entrant({"name": "House"}, invited=False))
        return draft

    async def begin(self, game):
        game.start(Step({"guesses": 0}, {"type": "setup"}))

    async def receive(self, game, player, message):
        if message["type"] == "join":
            return game.change_player(player, {"name": message["name"]})
        guesses = game.next_order
        await asyncio.sleep(0)
        with game.transaction():
            reply = game.act(player, Step({"guesses": guesses}, {"type": "guess"}))
            game.remember({"last": message["number"]})
            if not isinstance(message["number"], int):
                raise Refusal("number", "must be a whole number")
            game.publish({"type": "hint", "low": message["number"] < game.memo["number"]}, player)
            if message["number"] == game.memo["number"]:
                game.add_log([{"text": "Right!"}])
                game.change(GameChange(winners=[player.id]))
        return reply

    def private_view(self, game, player):
        return {"number": game.memo["number"]} if player.id == game.players[0].id else {}


def guess(number, **more):
    return {"type": "guess", "number": number, **more}


@pytest.fixture
async def client(tmp_path):
    async with serving(tmp_path, referees=[Guess()]) as client:
        yield client


async def test_the_referee_decides_what_is_created_and_who_sees_what(client):
    refusal = await client.post("/games", NEW_GAME | {"game": {"referee": "guess"}}, 400)
    assert refusal["field"] == "game.number"
    table = await client.create(NEW_GAME)
    assert ["urls" in player for player in table.players] == [True, True, False]
    assert (await client.get(table.url("actions")))["private"] == {"number": 7}
    assert (await (await table.connect(Sse)).next())["private"] == {"number": 7}
    others = [await (await table.connect(Sse, player)).next() for player in (1, None)]
    assert "number" not in str(
        [*others, await table.get(), await client.get(table.url("actions", 1))]
    )


async def test_private_events_reach_one_seat_live_and_on_resuming(client, transport):
    table = await client.create(NEW_GAME)
    streams = [await table.connect(transport, player) for player in (1, 0, None)]
    for message in ({"type": "join", "name": "Betty"}, guess(3), guess(7)):
        await streams[0].send(message)
    public = ["updated", "action", "action", "log", "finished"]
    own = ["updated", "action", "hint", "action", "hint", "log", "finished"]
    for stream, kinds in zip(streams, (own, public, public), strict=True):
        greeting = await stream.next()
        assert [(await stream.next())["type"] for _ in kinds] == kinds
        stream.last_id = greeting["event_id"]
        await stream.open()
        assert [(await stream.next())["type"] for _ in kinds] == kinds
    overview = await table.get()
    assert overview["players"][1]["name"] == "Betty"
    assert overview["game"]["winners"] == [table.players[1]["id"]]
    assert [line["text"] for line in (await table.get("/log"))["log"]] == ["Right!"]


async def test_refusals_give_the_reason_and_leave_nothing_behind(client):
    table = await client.create(NEW_GAME)
    for kind in ("undo", "setup", "random"):
        assert Guess.reason in (await table.send({"type": kind}, 409))["error"]
    await table.send(guess("x"), 400)
    await table.send(guess(1, order=2), 409)
    assert client.games.find(table.game["id"]).memo == {"number": 7}
    assert (await table.send(guess(1, order=1)))["event_id"] == 2


async def test_messages_reach_the_referee_one_at_a_time(client):
    game = client.games.find((await client.create(NEW_GAME)).game["id"])
    await asyncio.gather(*(client.games.receive(game, game.players[1], guess(n)) for n in (1, 2)))
    assert game.tree.snapshot(2)["state"] == {"guesses": 2}


async def test_a_game_waits_for_its_referee_across_restarts(tmp_path):
    async with serving(tmp_path, referees=[Guess()]) as client:
        await (await client.create(NEW_GAME)).send(guess(7))
        table = await client.create(NEW_GAME)
        await table.send(guess(1))
        path = table.url("actions").removeprefix(client.url)
    async with serving(tmp_path) as client:
        assert "referee" in (await client.post(path, move(1), 409))["error"]
        (game,) = client.games.unfinished("guess")
        assert (game.id, game.memo) == (table.game["id"], {"number": 7, "last": 1})


async def test_another_route_is_guarded_and_documented(tmp_path):
    async def get_lobby(_request):
        return web.json_response([])

    route = Route("GET", "/lobby", get_lobby, operation("The lobby", {"type": "array"}))
    async with serving(tmp_path, more_routes=[route]) as client:
        assert await client.get("/lobby") == []
        await client.get("/lobby", 403, headers={"Host": "rebound.example"})
        assert (await client.get("/openapi.json"))["paths"]["/lobby"]["get"]["summary"]
