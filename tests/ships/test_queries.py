"""The leaderboard and the lobby."""

import base64

import pytest

from channel.moves import create_move
from gsp import RpcError
from ships.rules import STATEMENT
from tests.support.ships_chain import ShipsChain


def every_page(chain, method, field, limit):
    after, entries = None, []
    while True:
        page = chain.query(method, limit, after)
        assert len(page[field]) <= limit
        entries += page[field]
        if (after := page["next"]) is None:
            return entries


def add_players(chain, count):
    rows = [(f"player {n}", n % 3, n % 4) for n in range(count)]
    with chain.db:
        chain.db.executemany("INSERT INTO scores VALUES (?, ?, ?)", rows)
    return rows


@pytest.mark.parametrize("limit", [1, 7, 30, 1000])
def test_the_leaderboard_pages_by_wins_then_losses_then_name(chain, limit):
    ranked = sorted(add_players(chain, 30), key=lambda row: (-row[1], row[2], row[0]))
    found = every_page(chain, "getleaderboard", "players", limit)
    assert [(each["name"], each["won"], each["lost"]) for each in found] == ranked


def test_a_player_has_a_score_once_they_have_finished_a_game(chain):
    add_players(chain, 3)
    assert chain.query("getplayer", "player 2") == {"name": "player 2", "won": 2, "lost": 2}
    assert chain.query("getplayer", "nobody") is None


def test_the_lobby_pages_the_unjoined_channels_the_oldest_first(chain):
    chain.open()
    blocks = [chain.mine([("carol", create_move("c"))] * 3) for _ in range(2)]
    expected = [
        {"id": txid, "name": "carol", "address": "c", "height": block.height}
        for block in blocks
        for txid in sorted(move.txid for move in block.moves)
    ]
    assert every_page(chain, "getlobby", "channels", 2) == expected


@pytest.mark.parametrize("method", ["getleaderboard", "getlobby"])
def test_a_page_costs_the_same_however_long_the_list_is(method):
    def work_for_a_middle_page(count):
        with ShipsChain(STATEMENT, check=False) as chain:
            add_players(chain, count)
            chain.mine([("carol", create_move("c"))] * count)
            after = chain.query(method, count // 2)["next"]
            instructions = []
            chain.db.set_progress_handler(lambda: bool(instructions.append(1)), 1)
            chain.query(method, 10, after)
            return len(instructions)

    assert 0 < work_for_a_middle_page(2000) < 1.5 * work_for_a_middle_page(100)


@pytest.mark.parametrize("method", ["getleaderboard", "getlobby"])
@pytest.mark.parametrize(
    "cursor",
    ["", "é", "[]", '[1,"\\ud800"]', '[1,1,"\\ud800"]', f'[{2**70},""]', f'[{2**70},1,""]'],
)
def test_a_cursor_of_no_page_is_refused(chain, method, cursor):
    for after in (cursor, base64.urlsafe_b64encode(cursor.encode()).decode()):
        with pytest.raises(RpcError, match="`next` of an earlier page"):
            chain.query(method, 10, after)


@pytest.mark.parametrize("limit", [0, -1, 1001])
def test_a_limit_out_of_range_is_refused(chain, limit):
    with pytest.raises(RpcError, match="from 1 to 1000"):
        chain.query("getlobby", limit)


def test_a_malformed_id_is_refused_as_the_original_does(chain):
    with pytest.raises(RpcError) as refusal:
        chain.query("getchannel", "xyz")
    assert refusal.value.args == (-32602, "channel ID is not a valid uint256")
