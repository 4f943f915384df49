"""Channel games through the Game API, on the embedded node."""

import asyncio
import base64
import hashlib
import json
import time

import pytest

from broadside.referees.names import plain_name
from broadside.referees.pace import Miner
from channel.keys import REGTEST, recover_address
from ships.rules import DECLARATION
from tests.support.api import Sse
from tests.support.docs import code_blocks
from tests.support.referees import FLEET, SHIP_CELLS, Seat, refereeing
from tests.support.waiting import until


@pytest.fixture
async def client(tmp_path):
    async with refereeing(tmp_path) as client:
        yield client


async def test_the_manuals_game_against_the_bot(client):
    examples = {}
    for code in code_blocks("game-api"):
        exec(code, examples)
    chain = await asyncio.to_thread(examples["play_the_bot"], client.url)
    assert (chain["phase"], len(chain["txid"])) == ("settled", 64)


async def test_actions_are_the_signed_moves_across_a_restart(tmp_path):
    async with refereeing(tmp_path, rules=DECLARATION) as client:
        ada = await Seat.create(client)
        seats = {seat.id: seat for seat in (ada, await ada.friend(name="Bob"))}
        for seat in seats.values():
            await seat.place()
        winner = seats[await ada.shooter()]
        shot = await winner.shoot(SHIP_CELLS[0].lower())
        assert (shot["order"], shot["action"]["cell"]) == (4, "A1")
    async with refereeing(tmp_path, rules=DECLARATION) as client:
        for seat in seats.values():
            seat.client = client
        for cell in SHIP_CELLS[1:]:
            await ada.shooter()
            await winner.shoot(cell)
        view, actions = await ada.reaches("settled"), (await ada.actions())[1:]
    game, addresses = view["game"], {each["id"]: each["address"] for each in view["players"]}
    assert game["winners"] == [winner.id]
    assert [each["action"]["turn_count"] for each in actions] == list(range(2, 42))
    for each in actions:
        signed = {name: base64.b64decode(text) for name, text in each["action"]["signed"].items()}
        reinit = base64.b64decode(game["reinit"])
        text = DECLARATION.text_to_sign(game["channel"], reinit, "state", signed["data"])
        assert recover_address(text, signed["signature"], REGTEST) == addresses[each["player"]]
        assert each["state_hash"] == hashlib.sha256(signed["data"]).hexdigest()

    async with refereeing(tmp_path, rules=DECLARATION, block_seconds=0.01) as client:
        assert list(client.venue.live) == [game["id"]]
        await until(lambda: not client.venue.live)
    async with refereeing(tmp_path, rules=DECLARATION) as client:
        assert not client.venue.live


async def test_a_reply_may_be_sent_as_soon_as_a_move_is_published(client):
    pytest.importorskip("tabletop")
    white = await Seat.create(client, referee="chess", terms={"colour": "white"})
    black = await white.friend()
    await white.reaches("playing")
    game = client.venue.games.find(white.table.game["id"])
    for number, text in enumerate(["f3", "e5", "g4", "Qh4#"]):
        move = {"type": "action", "action": {"type": "move", "text": text}}
        await client.venue.games.receive(game, game.players[number % 2], move)
    assert (await white.reaches("settled"))["game"]["winners"] == [black.id]


async def test_the_creator_and_spectators_learn_nothing_of_the_friends_fleet(client):
    ada = await Seat.create(client, token="secret of Ada")
    invitation = Seat(client, ada.table.game["id"], ada.table.players[1])
    await invitation.send({"type": "fleet", "fleet": FLEET}, 409)
    early, spectator = [await ada.table.connect(Sse, player) for player in (1, None)]
    bob = await ada.friend(name="Bob")
    await bob.place()
    assert (await bob.view())["private"]["fleet"] == FLEET
    await client.get(invitation.path, 403)
    await bob.send({"type": "claim"}, 409)
    overheard = await early.response.read()

    await ada.send({"type": "fleet", "fleet": FLEET[::-1]})
    await ada.shooter()
    while (await spectator.next()).get("order") != 3:
        pass
    public = [spectator.seen, await ada.actions(), await client.get(ada.root), await ada.view()]
    for secret in ("xxxx....", "secret of Ada", bob.path.partition("key=")[2]):
        assert secret not in json.dumps(public) + overheard.decode()


async def test_bad_messages_are_refused_with_the_reason(client):
    ada = await Seat.create(client, opponent="bot")
    await ada.shoot("A1", 409)
    for message, status, reason in [
        ({"type": "undo", "order": 0}, 409, "signed"),
        ({"type": "fleet", "fleet": FLEET.replace("xxxx.", "xxxxx")}, 400, "too long"),
        ({"type": "fleet", "fleet": 7}, 400, "fleet: must be a string"),
        ({"type": "action", "action": []}, 400, "action: must be"),
        ({"type": "action", "action": {"type": "shot", "cell": "Z9"}}, 400, "not a cell"),
        ({"type": "rematch"}, 409, "not finished"),
        ({"type": "dance"}, 400, "no message of xayaships"),
    ]:
        assert reason in (await ada.send(message, status))["error"]
    await ada.send({"type": "fleet", "fleet": "\ufeffMy fleet\r\n" + FLEET.upper()})
    await ada.send({"type": "fleet", "fleet": FLEET[::-1]}, 409)
    for game, field in [
        ({"opponent": "ghost"}, "game.opponent"),
        ({"opponent": "bot", "level": "evil"}, "game.level"),
        ({"join": "nonsense"}, "game.join"),
        ({"terms": 3}, "game.terms"),
    ]:
        request = {"game": {"referee": "xayaships", **game}, "players": [{}]}
        assert (await client.post("/games", request, 400))["field"] == field


async def test_a_spectators_line_is_refused_with_the_reason(client):
    pytest.importorskip("tabletop")
    ships, chess = [await Seat.create(client, referee=kind) for kind in ("xayaships", "chess")]

    async def refusal(seat, status, **line):
        return (await client.post(f"{seat.root}/chat", line, status))["error"]

    assert "no chat" in await refusal(ships, 409, text="hello")
    assert "not begun" in await refusal(chess, 409, text="hello")
    await chess.friend(name="Bob")
    await chess.reaches("playing")
    assert "text: must be a string" in await refusal(chess, 400, text=1)
    assert "a player's" in await refusal(chess, 409, name=" Bob ", text="I resign")
    assert "at most 500" in await refusal(chess, 409, text="x" * 501)


async def test_a_name_on_chain_belongs_to_its_token(client):
    names = []
    for token in ("one", "two", "one"):
        seat = await Seat.create(client, " Ada\n", token, opponent="anyone")
        names.append((await seat.reaches("open"))["players"][0]["chain_name"])
    assert names == ["Ada", "Ada 2", "Ada"]
    odd = await Seat.create(client, "🚢" * 100, opponent="anyone")
    assert (await odd.reaches("open"))["players"][0]["chain_name"] == "🚢" * 40
    assert [plain_name(text) for text in ("\ud800\x00", "a\u202eb\tc")] == ["Player", "ab c"]


async def test_a_full_server_has_room_again_when_a_channel_is_withdrawn(tmp_path):
    async with refereeing(tmp_path, most_games=1) as client:
        ada = await Seat.create(client, opponent="anyone")
        channel = (await ada.reaches("open"))["game"]["channel"]
        assert (await client.get("/lobby/xayaships"))["open"] == [{"id": channel, "name": "Ada"}]
        request = {"game": {"referee": "xayaships"}, "players": [{}]}
        assert "full" in (await client.post("/games", request, 409))["error"]
        await ada.send({"type": "resign"})
        assert (await ada.reaches("cancelled"))["game"]["winners"] == []
        assert (await client.get("/lobby/xayaships"))["open"] == []
        await client.post("/games", request, 201)


async def test_other_games_never_shorten_a_countdown():
    class BusyNode:
        async def has_transactions(self):
            pass

        def mine(self):
            miner.disputes["game"] -= 1
            deadlines.append(miner.time_of(miner.disputes["game"]))

    miner, deadlines = Miner(BusyNode(), seconds=1000), []
    miner.disputes["game"] = 10
    mining = asyncio.create_task(miner.run())
    await until(lambda: len(deadlines) >= 2)
    mining.cancel()
    assert deadlines == pytest.approx([time.time() + 10_000] * len(deadlines), abs=100)


async def open_since_yesterday(client):
    ada = await Seat.create(client, opponent="anyone")
    await ada.reaches("open")
    live = client.venue.live[ada.table.game["id"]]
    live.game.remember({"created": time.time() - 25 * 3600})
    return ada, live


async def test_a_channel_that_nobody_joins_in_a_day_is_called_off(client):
    ada, live = await open_since_yesterday(client)
    live.wake()
    assert "within a day" in (await ada.reaches("cancelled"))["game"]["chain"]["reason"]


async def test_so_is_one_whose_day_ended_while_the_server_was_down(tmp_path):
    async with refereeing(tmp_path) as client:
        ada, _ = await open_since_yesterday(client)
    async with refereeing(tmp_path) as ada.client:
        assert "within a day" in (await ada.reaches("cancelled"))["game"]["chain"]["reason"]
