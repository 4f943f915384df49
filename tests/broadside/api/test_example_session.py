"""The specification's example, against the real command."""

import hashlib
import subprocess
import uuid

import pytest

from broadside.cli import main
from tests.support.api import ROOT_GAME, ServerProcess, client_of


def with_state(state, *texts, **message):
    state_hash = hashlib.sha256(repr(state).encode()).hexdigest()
    log = [{"text": text, "client": f"|{text}|"} for text in texts]
    return {"state": state, "state_hash": state_hash, "log": log, **message}


SETUP = with_state({"turn": 0}, "Ada starts", "Betty starts", "Carol starts", type="setup")
MOVE = with_state({"turn": 1}, "Ada moves", type="action", action={"type": "MOVE", "warriors": 3})
ATTACK = with_state({"turn": 2}, "Betty attacks", type="action", action={"type": "ATTACK"})
CRAFT = with_state({"turn": 3}, "Carol crafts", "Carol wins", type="action", action={"type": "C"})


def placed(message, order):
    where = {"order": order, "variant": 0, "current": True}
    return [line | {"action": where} for line in message["log"]]


def no_urls(value):
    return {name: item for name, item in value.items() if name != "urls"}


async def test_from_creation_to_finish_with_a_kill_in_the_middle(tmp_path, transport):
    with ServerProcess(tmp_path) as server:
        async with client_of(server.url) as client:
            table = await create(client)
            ada = await set_up(table, transport)
            spectator = await table.connect(transport, None)
            await spectator.next()
            await ada.send(MOVE)
            await ada.next()
            betty = await join(table, transport)
            await betty.send({"type": "random", "request": ["2x1d4"]})
            roll = await betty.next()
            key = await client.get(table.game["urls"]["public_key"])
            server.kill()

        server.start()
        async with client_of(server.url) as table.client:
            assert await table.client.get(table.game["urls"]["public_key"]) == key
            for connection in (ada, betty, spectator):
                connection.client = table.client
                await connection.open()
            await finish(table, transport, betty, roll)
            for connection in (ada, spectator):
                while "winners" not in str(await connection.next()):
                    pass
            assert [event["event_id"] for event in ada.seen] == list(range(7))
            assert ada.seen[3:] == spectator.seen[1:]
            assert ada.seen[4] == roll
            assert server.stop() == 0
        assert server.output == ""


async def create(client):
    table = await client.create()
    game, players = table.game, table.players
    assert uuid.UUID(game["id"]).version == 4
    assert (game["state"], game["actions"], game["variants"]) == ("setup", 0, 0)
    assert game["created_by"] == players[0]["id"]
    assert sorted(player["seat"] for player in players) == [1, 2, 3]
    for asked, player in zip(ROOT_GAME["players"], players, strict=True):
        assert asked.items() <= player.items()
    return table


async def set_up(table, transport):
    ada, players = await table.connect(transport), [no_urls(each) for each in table.players]
    greeting = {"type": "setup", "game": no_urls(table.game), "players": players, "event_id": 0}
    assert await ada.next() == greeting

    await ada.send({"type": "random", "request": ["[1-24]", "[1-5)", "8x2d6"]})
    roll = await ada.next()
    closed, half_open, dice = roll["result"]
    assert (closed in range(1, 25), half_open in range(1, 5), len(dice)) == (True, True, 8)
    assert roll["action"] == {"order": 0, "variant": 0, "current": True}

    await ada.send(SETUP)
    game = no_urls(table.game) | {"state": "active"}
    started = {"type": "started", "game": game, "players": players, "event_id": 2}
    assert await ada.next() == SETUP | started
    return ada


async def join(table, transport):
    view = await table.client.get(table.url("actions", 1))
    assert [each.get("urls") for each in view["players"]] == [None, table.players[1]["urls"], None]
    betty = await table.connect(transport, 1)
    greeting = await betty.next()
    assert (greeting["type"], greeting["game"]["actions"]) == ("connected", 1)
    assert (greeting["state"], greeting["state_hash"]) == (MOVE["state"], MOVE["state_hash"])
    assert greeting["log"] == placed(SETUP, 0) + placed(MOVE, 1)
    return betty


async def finish(table, transport, betty, roll):
    carol = await table.connect(transport, 2)
    assert (await carol.next())["random"] | {"event_id": roll["event_id"]} == roll

    await betty.send(ATTACK)
    attack = await betty.next()
    expected = ATTACK | {"player": table.players[1]["id"], "order": 2, "variant": 0}
    del expected["state"]
    assert expected.items() <= attack.items()
    assert await carol.next() == attack

    ending = {"state": "finished", "winners": [table.players[2]["id"]]}
    await carol.send(CRAFT | {"game": ending})
    assert ending.items() <= (await carol.next())["game"].items()
    assert ending.items() <= (await table.get())["game"].items()
    turns = enumerate([SETUP, MOVE, ATTACK, CRAFT])
    log = [line for order, message in turns for line in placed(message, order)]
    assert (await table.get("/log"))["log"] == log


def test_a_data_directory_or_a_port_in_use_is_refused(tmp_path):
    with ServerProcess(tmp_path / "one") as server:
        same_directory, same_port = ServerProcess(server.datadir), ServerProcess(tmp_path / "two")
        same_port.port = server.port
        for rival, cause in [(same_directory, "data directory"), (same_port, "port")]:
            ended = subprocess.run(rival.command(), capture_output=True, text=True, timeout=60)
            assert ended.returncode == 1
            assert cause in ended.stderr
            assert "in use" in ended.stderr
            assert "Traceback" not in ended.stderr


@pytest.mark.parametrize(
    "flag",
    [
        "--public-url=example.org",
        "--public-url=https://ada:hunter2@example.org",
        "--allow-origin=https://example.org/page",
        "--rate-limit=-1",
    ],
)
def test_a_bad_flag_is_named_and_not_repeated(flag, capsys):
    with pytest.raises(SystemExit):
        main(["serve", flag])
    complaint = capsys.readouterr().err
    assert f"argument {flag.partition('=')[0]}: give" in complaint
    assert "hunter2" not in complaint
