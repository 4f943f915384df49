import asyncio
import json

import pytest

from broadside.api.limits import MAX_BODY_BYTES, MAX_NESTING, MAX_PLAYERS
from tests.support.api import ROOT_GAME, Sse, move, serving


def undo(order):
    return {"type": "undo", "order": order}


def nested(levels):
    return json.loads("[" * levels + "]" * levels)


async def outline(table):
    rows = (await table.get("/tree"))["tree"]
    return [" ".join(f"{node['order']}:{node['variant']}" for node in row) for row in rows]


@pytest.fixture
async def worked_example(table):
    for state in "abcde":
        await table.send(move(state))
    await table.send(undo(4))
    assert await outline(table) == ["0:0", "1:0", "2:0", "3:0", "4:0", "5:1"]
    await table.send(move("f"))
    assert await outline(table) == ["0:0", "1:0", "2:0", "3:0", "4:0", "5:0 5:1"]
    undone = await table.send(undo(2), player=1)
    assert (undone["order"], undone["variant"], undone["state"]) == (2, 2, "b")
    assert await outline(table) == ["0:0", "1:0", "2:0", "3:2", "4:2", "5:2 5:1"]
    for state in "ghi":
        await table.send(move(state))
    return table


async def test_the_worked_undo_example(worked_example):
    tree = await worked_example.get("/tree")
    assert (tree["actions"], tree["variants"]) == (5, 2)
    assert tree["tree"][5] == [
        {"order": 5, "variant": 0, "current": True},
        {"order": 5, "variant": 2},
        {"order": 5, "variant": 1},
    ]
    assert await outline(worked_example) == [
        *["0:0", "1:0", "2:0"],
        *["3:0 3:2", "4:0 4:2", "5:0 5:2 5:1"],
    ]


async def test_parents_and_siblings_follow_a_renumbered_branch(worked_example):
    get = worked_example.get
    latest = await get("/actions/5")
    assert latest["game"] == worked_example.game["id"]
    assert latest["parent"] == {"order": 4, "variant": 0}
    assert latest["siblings"] == [{"order": 5, "variant": 2}, {"order": 5, "variant": 1}]
    oldest = await get("/actions/5?variant=1")
    assert (oldest["parent"], oldest["current"]) == ({"order": 4, "variant": 2}, False)
    assert (await get("/actions/3?variant=2"))["parent"] == {"order": 2, "variant": 0}
    assert (await get("/actions/0"))["parent"] is None


async def test_states_and_log_follow_the_branch(worked_example):
    states = {"": "i", "/0": 0, "/3": "g", "/3?variant=0": "g", "/3?variant=2": "c"}
    for path, state in (states | {"?variant=1": "e", "?variant=2": "f"}).items():
        assert (await worked_example.get(f"/states{path}"))["state"] == state
    for missing in ("/states/6", "/states/4?variant=1", "/states?variant=3", "/actions/6"):
        await worked_example.get(missing, 404)
    log = (await worked_example.get("/log"))["log"]
    assert "".join(line["text"][-1] for line in log) == "abghi"


@pytest.mark.parametrize(
    ("query", "pages"),
    [
        ("limit=3", ["ihg", "fed", "cba", "0"]),
        ("limit=5&sort=oldest", ["0abcd", "efghi"]),
        ("limit=2&variant=2", ["fd", "c"]),
    ],
)
async def test_actions_come_in_pages(worked_example, query, pages):
    url, seen = f"{worked_example.game['urls']['actions']}?{query}", []
    while url:
        page = await worked_example.client.get(url)
        logs = [action["log"] for action in page["actions"]]
        seen.append("".join(log[0]["text"][-1] if log else "0" for log in logs))
        url = page["next"]
    assert seen == pages


async def test_of_those_that_race_for_an_order_one_wins(table):
    async def race(player):
        url = table.url("actions", player)
        async with table.client.http.post(url, json=move(player, order=1)) as response:
            return response.status

    assert sorted(await asyncio.gather(*map(race, range(3)))) == [200, 409, 409]
    assert (await table.get())["game"]["actions"] == 1


async def test_each_message_has_its_time_and_its_sender(client):
    table, setup = await client.create(), {"type": "setup", "state": None}
    roll = {"type": "random", "request": ["d6"]}
    await table.get("/states", 404)
    for message, status in [(move(1), 409), (undo(0), 409), (setup, 403), (roll, 403)]:
        await table.send(message, status, player=1)
    await table.send(setup)
    for message in (setup, undo(0), undo(7)):
        await table.send(message, 409)
    await table.send(move(1, game={"state": "finished"}))
    for message in (setup, move(2), undo(0), roll):
        assert "finished" in (await table.send(message, 409))["error"]


async def test_extra_fields_are_kept_and_the_servers_own_are_not_taken(client):
    text = "<b>\r\n\ndata: \ud800\x00 \U0001f6a2"
    game = {"seed": 7, "map": text, "state": "finished", "id": "mine"}
    table = await client.create({"game": game, "players": [{"hat": [1], "id": "me", "seat": 9}]})
    assert (table.game["seed"], table.game["map"], table.game["state"]) == (7, text, "setup")
    assert (table.players[0]["hat"], table.players[0]["seat"]) == ([1], 1)
    await table.send({"type": "setup", "state": None})
    stream = await table.connect(Sse)
    await stream.next()
    extras = {"action": {"type": "X", "n": 10**30}, "log": [{"text": text, "x": 1}], "clock": 3}
    await table.send(move(1, **extras, player="you", game={"round": 2, "roll_secret": "00"}))
    for action in (await stream.next(), await table.get("/actions/1")):
        assert (extras | {"player": table.players[0]["id"]}).items() <= action.items()
    game = (await table.get())["game"]
    assert (game["round"], "roll_secret" in game) == (2, False)


@pytest.mark.parametrize(
    ("message", "field"),
    [
        ({"type": ["action"]}, "type"),
        ({"type": "action", "action": {"type": "X"}}, "state"),
        (move(1, action=None), "action"),
        (move(1, action={}), "action.type"),
        (move(1, log="text"), "log"),
        (move(1, log=[{"text": ""}, {}]), "log[1].text"),
        (move(1, state_hash=5), "state_hash"),
        (move(1, order=True), "order"),
        (move(1, game={"state": "setup"}), "game.state"),
        (move(1, game={"winners": ["x"]}), "game.winners"),
        (move(1, game={"state": "finished", "winners": [{}]}), "game.winners[0]"),
        (move(nested(MAX_NESTING)), "state"),
        (undo(-1), "order"),
        (undo(10**30), "order"),
        ({"type": "undo"}, "order"),
        ({"type": "random", "request": ["d6", "d0"]}, "request[1]"),
        ([], "body"),
    ],
)
async def test_a_bad_message_names_its_field_and_changes_nothing(table, message, field):
    refusal = await table.send(message, 400)
    assert (refusal["field"], refusal["error"].partition(":")[0]) == (field, field)
    accepted = await table.send(move(nested(MAX_NESTING - 1)))
    assert (accepted["order"], accepted["event_id"]) == (1, 2)


@pytest.mark.parametrize(
    ("body", "status", "field"),
    [
        (b"", 400, "body"),
        (b'{"players": [{"name": "\xe9"}]}', 400, "body"),
        (b'{"players": [{"x": NaN}]}', 400, "body"),
        (b'{"players": [{"x": -1e999}]}', 400, "players"),
        (b"[" * 100_000, 400, "body"),
        (b" " * (MAX_BODY_BYTES + 1), 413, "body"),
        (b'{"players": []}', 400, "players"),
        (json.dumps({"players": [{}] * (MAX_PLAYERS + 1)}).encode(), 400, "players"),
        (b'{"players": [{"name": 1}]}', 400, "players[0].name"),
        (b'{"players": [{}], "game": {"seed": 0.5}}', 400, "game.seed"),
        (b'{"players": [{}], "game": {"referee": "x"}}', 400, "game.referee"),
    ],
    ids=lambda value: str(value)[:30],
)
async def test_a_bad_request_for_a_game_names_its_field(client, body, status, field):
    async def chunked():
        yield body

    assert (await client.call("POST", "/games", status, data=chunked()))["field"] == field


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
async def test_a_body_may_be_saved_as_editors_save_it(client, encoding):
    body = '\r\n{"players": [{"name": "Zoë"}]}\r\n'.encode(encoding)
    assert (await client.call("POST", "/games", 201, data=body))["players"][0]["name"] == "Zoë"


async def test_a_full_disk_refuses_the_action_and_loses_nothing(table):
    db = table.client.db
    db.pragma("max_page_count", db.pragma("page_count"))
    await table.send(move("x" * 100_000), 503)
    db.pragma("max_page_count", 10**6)
    accepted = await table.send(move(1))
    assert (accepted["order"], accepted["event_id"]) == (1, 2)


async def test_the_work_for_an_action_does_not_grow_with_the_game(tmp_path):
    async with serving(tmp_path) as client:
        game = client.games.find((await client.create(ROOT_GAME)).game["id"])
        steps, costs = [], []
        client.db.set_progress_handler(lambda: bool(steps.append(None)), 1)
        await client.games.receive(game, game.players[0], {"type": "setup", "state": 0})
        for state in range(300):
            steps.clear()
            await client.games.receive(game, game.players[0], move(state))
            costs.append(len(steps))
        assert 0 < costs[-1] <= costs[5]
