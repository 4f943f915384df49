import copy
from collections import Counter

import pytest

from broadside.api import dice
from broadside.api.limits import MAX_DRAWS
from broadside.api.wire import Refusal
from tests.support.api import ServerProcess, Sse, move
from tests.support.docs import code_blocks

WIDE = ["[1-1000000000000]"]


def ask(request, **more):
    return {"type": "random", "request": request, **more}


def roll(*request):
    return dice.roll(dice.parse_request(list(request)), b"seeded")


def manual():
    """Everything that the manual's Python examples define."""
    names = {}
    for block in code_blocks("game-api"):
        exec(block, names)
    return names


@pytest.mark.parametrize(
    ("text", "outcomes"),
    [
        ("[1-4]", {1, 2, 3, 4}),
        ("[1-4)", {1, 2, 3}),
        ("(1-4]", {2, 3, 4}),
        (" ( -3 - -1 ) ", {-2}),
        ("D3", {1, 2, 3}),
        ("2d2", {2, 3, 4}),
    ],
)
def test_a_throw_has_exactly_its_outcomes(text, outcomes):
    assert set(roll(*[text] * 200)) == outcomes


@pytest.mark.parametrize(
    "text",
    ["", 6, "[2-1]", "[1-1)", "0d6", "0x1d6", "1d0", "d\u0666", f"[0-{2**53}]", "9" * 5000 + "d6"],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_throw_is_refused(text):
    with pytest.raises(Refusal, match=r"request\[0\]"):
        roll(text)


def test_dice_are_even_and_limited_over_the_whole_request():
    counts = Counter(roll(f"{MAX_DRAWS}x1d5")[0])
    assert sum((count - 2000) ** 2 / 2000 for count in counts.values()) < 18.5  # p = 0.001
    with pytest.raises(Refusal, match=r"request\[1\]"):
        roll(f"{MAX_DRAWS}x1d5", "[1-2]")


def test_a_word_that_would_bias_the_result_is_passed_over(monkeypatch):
    class Stream:
        words = iter([2**64 - 1, 2**64 - 4, 2**64 - 5])

        def read(self, size):
            return next(self.words).to_bytes(size)

    monkeypatch.setattr(dice.SHAKE256, "new", lambda _: Stream())
    assert roll("d6") == [6]


async def test_neither_asking_again_nor_undoing_gives_a_new_roll(table):
    stream = await table.connect(Sse)
    first = await table.send(ask(WIDE))
    same = {name: value for name, value in first.items() if name != "event_id"}
    assert await table.send(ask(WIDE, nonce="other"), player=1) == same
    await table.send(move(1))
    assert (await table.send(ask(WIDE)))["result"] != first["result"]
    await table.send({"type": "undo", "order": 0})
    assert (await table.send(ask(["d6", *WIDE]), 409))["random"] == same
    assert same.items() <= (await table.send(ask(WIDE))).items()
    kinds = [(await stream.next())["type"] for _ in range(6)]
    assert kinds == ["connected", "random", "action", "random", "undo", "random"]


async def test_the_seed_predicts_nothing_and_the_secret_waits_for_the_finish(client):
    tables = [await client.create({"game": {"seed": "s"}, "players": [{}]}) for _ in range(2)]
    rolls = [await table.send(ask(WIDE)) for table in tables]
    assert rolls[0]["result"] != rolls[1]["result"]
    table, secret = tables[0], client.games.find(tables[0].game["id"]).roll_secret.hex()
    started = await table.send({"type": "setup", "state": 0})
    assert secret not in str([table.game, rolls, started, await table.get("/rolls")])
    assert (await table.send(move(1, game={"state": "finished"})))["game"]["roll_secret"] == secret


def test_the_manuals_game_is_played_and_its_rolls_check_out(tmp_path):
    examples = manual()
    with ServerProcess(tmp_path) as server:
        game = examples["play"](server.url)
        record = examples["call"](game["urls"]["rolls"])
        key = examples["call"](game["urls"]["public_key"])["pem"]

    def check(record, commitment=game["roll_commitment"]):
        return examples["check_rolls"](record, commitment, key)

    assert check(record) == 1
    with pytest.raises(ValueError, match="commitment"):
        check(record, "00" * 32)
    forged = copy.deepcopy(record)
    forged["rolls"][0]["result"][0] += 1
    with pytest.raises(ValueError, match="signature"):
        check(forged)


async def test_the_manuals_check_catches_a_server_that_picks_a_roll(table, monkeypatch):
    await table.send(ask([" (-5 - 5] ", "3D8", "4x2d6", "2xd4", *WIDE], nonce="é"))
    await table.send(move(1))
    monkeypatch.setattr("broadside.api.rolls.roll", lambda *_: [6])
    await table.send(ask(WIDE))
    await table.send(move(2, game={"state": "finished"}))
    key = (await table.client.get("/public-key"))["pem"]
    with pytest.raises(ValueError, match="roll for action 2"):
        manual()["check_rolls"](await table.get("/rolls"), table.game["roll_commitment"], key)
