"""Challenges, disputes, clocks and profiles, as the GSP rules on them."""

import contextlib
from importlib import metadata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from channel import REGTEST, IllegalMove
from gsp import RpcError, SetupError
from tabletop import Offer, tabletop_game
from tabletop.chess_board import ChessBoard
from tabletop.table import Act
from tests.support.tabletop import ADDRESSES, FOOLS_MATE, KEYS, Chain

GRACE = 10
THIRD_ADDRESS = "c" * 34


def contenders(chain, game_id):
    return [each["name"] for each in chain.query("getchallenge", game_id)["acceptances"]]


def profile(chain, name, game="chess"):
    return chain.query("getplayer", name)[game]


def test_the_challenger_picks_among_those_who_accept(chain):
    game_id = chain.offer(colour="black", comment="<b>hi</b>", target_rating=1600)
    chain.accept(game_id)
    chain.accept(game_id, "carol", addr=THIRD_ADDRESS)
    assert contenders(chain, game_id) == ["bob", "carol"]
    chain.confirm(game_id, "bob", "bob")
    chain.confirm(game_id, "alice", "dave")
    assert chain.query("getgame", game_id) is None
    chain.confirm(game_id, "alice", "carol")
    game = chain.query("getgame", game_id)
    assert game["players"] == ["carol", "alice"]
    assert game["addresses"] == [THIRD_ADDRESS, ADDRESSES[0]]
    assert chain.state()["challenges"] == {}


@pytest.mark.parametrize(
    "acceptance",
    [
        {"name": "carol"},
        {"name": "alice"},
        {"addr": ADDRESSES[0]},
        {"addr": "invalid"},
        {"blocks": 0},
        {"blocks": True},
        {"comment": "two\nlines"},
    ],
)
def test_acceptances_that_do_not_count(chain, acceptance):
    game_id = chain.offer(to="bob")
    chain.accept(game_id, **acceptance)
    assert contenders(chain, game_id) == []


def test_offers_and_acceptances_expire_and_can_be_withdrawn(chain):
    game_id = chain.offer(blocks=6)
    chain.accept(game_id, blocks=1)
    chain.wait(1)
    assert contenders(chain, game_id) == []
    chain.accept(game_id)
    chain.send("bob", {"withdraw": {"id": game_id}})
    chain.wait(1)
    assert contenders(chain, game_id) == []
    chain.wait(1)
    assert chain.query("getchallenge", game_id) is None
    chain.send("alice", {"withdraw": {"id": chain.offer()}})
    assert chain.state()["challenges"] == {}


@pytest.mark.parametrize(
    ("offered", "ratings", "player", "handicap", "komi"),
    [
        ({}, (1400, 1500), 0, 0, 7.5),
        ({}, (1500, 1500), 1, 0, 7.5),
        ({"handicap": "auto"}, (1850, 1500), 1, 3, 0.5),
        ({"handicap": "auto"}, (100, 3000), 0, 9, 0.5),
        ({"handicap": "auto", "size": 9}, (1000, 2000), 0, 2, 0.5),
        ({"handicap": "auto", "colour": "black"}, (1850, 1500), 0, 0, 7.5),
        ({"handicap": 4, "colour": "first", "komi": -3}, (1500, 1500), 1, 4, -3),
    ],
)
def test_colour_and_handicap_follow_the_ratings(offered, ratings, player, handicap, komi):
    seat, terms = Offer(game="go", **offered).settle(*ratings)
    assert (seat, terms.handicap, terms.half_komi / 2) == (player, handicap, komi)


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters(), max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=3,
) | st.sampled_from(["auto", "\ud800", 10**400, 9, 5, 0])


@given(
    st.sampled_from(["chess", "go"]),
    st.dictionaries(st.sampled_from(list(Offer(game="go").show())), JUNK, max_size=2),
)
def test_any_offer_is_refused_or_makes_a_game(game, fields):
    with contextlib.suppress(IllegalMove):
        offer = Offer.from_json({"game": game, **fields})
        assert offer.settle(0, 5000)[1].fault() is None


@settings(max_examples=10)
@given(st.lists(JUNK, min_size=5, max_size=5))
def test_no_move_stops_the_gsp(junk):
    with Chain() as chain:
        game_id = chain.offer()
        proper = {
            "offer": {"addr": ADDRESSES[1], "offer": {"game": "go"}},
            "accept": {"id": game_id, "addr": ADDRESSES[1], "comment": "", "blocks": 1},
            "confirm": {"id": game_id, "name": "bob"},
            "withdraw": {"id": game_id},
            "d": {"id": game_id, "state": ""},
            "l": {"id": game_id, "r": ""},
        }
        chain.mine(
            ("bob", {kind: {**fields, name: value}})
            for kind, fields in proper.items()
            for name in fields
            for value in [*junk, "\ud800"]
        )
        assert chain.state()["channels"] == {}


def test_a_countersigned_end_closes_the_channel_and_a_reorg_undoes_the_ratings(chain):
    game = chain.start().play(FOOLS_MATE)
    chain.resolve(game)
    assert chain.ruling(game) is None
    chain.resolve(game.take(Act.ACCEPT))
    assert chain.ruling(game) == ("checkmate", 1)
    bob = profile(chain, "bob")
    assert (round(bob["rating"], 2), bob["won"], bob["games"]) == (1662.31, 1, 1)
    assert profile(chain, "bob", "go")["games"] == 0
    assert [each["name"] for each in chain.query("getleaderboard", "chess")["players"]] == [
        "bob",
        "alice",
    ]
    chain.detach()
    assert (profile(chain, "bob")["rating"], chain.ruling(game)) == (1500, None)


def test_a_casual_game_is_counted_but_not_rated(chain):
    game = chain.start(ranked=False)
    chain.concede(game, "bob")
    assert chain.ruling(game) == ("resignation", 0)
    assert (profile(chain, "alice")["rating"], profile(chain, "alice")["won"]) == (1500, 1)
    assert chain.query("getleaderboard", "chess")["players"] == []


def test_a_win_with_a_handicap_is_worth_less(chain):
    chain.concede(chain.start(game="go", colour="black", handicap=5), "bob")
    assert 1500 < profile(chain, "alice", "go")["rating"] < 1600


def test_a_deserter_loses_after_their_time_and_the_grace(chain):
    game = chain.start(seconds_per_move=100).play("e2e4")
    chain.dispute(game)
    assert chain.blocks_until_ruling(game) == 4 + GRACE
    assert chain.ruling(game) == ("desertion", 0)
    assert [profile(chain, name)["desertions"] for name in ("alice", "bob")] == [0, 1]


def test_a_deserter_draws_against_a_bare_king(chain):
    game = chain.start(seconds_per_move=1)
    table = game.table._replace(board=ChessBoard("q6k/8/8/8/8/8/8/4K3 w - - 0 9"), turns=16)
    signature = KEYS[1].sign(game.pairing.text_to_sign("state", table.encode()))
    game.steps[0] = replace(
        game.steps[0], data=table.encode(), state=table, signatures={1: signature}
    )
    chain.dispute(game.play("e1e2"))
    chain.blocks_until_ruling(game)
    assert chain.ruling(game) == ("desertion", None)


def test_the_chain_charges_the_time_that_a_liar_does_not_admit(chain):
    game = chain.start(seconds_per_player=600, seconds_per_move=0).play("e2e4")
    chain.dispute(game)
    chain.wait(GRACE + 14)
    chain.resolve(game.play("e7e5", spent=0), "bob")
    assert chain.query("getgame", game.pairing.channel_id)["charged_blocks"] == [0, 15]
    chain.dispute(game.play("g1f3"))
    assert chain.blocks_until_ruling(game) == 20 - 15 + GRACE


def test_stale_disputes_cost_their_victim_no_time(chain):
    game = chain.start().play("e2e4 e7e5 g1f3")
    chain.dispute(game.branch(2), "bob")
    chain.wait(GRACE - 1)
    chain.resolve(game)
    assert chain.query("getgame", game.pairing.channel_id)["charged_blocks"] == [0, 0]


def test_a_game_without_a_first_move_is_cancelled(chain):
    game = chain.start(seconds_per_move=30)
    chain.dispute(game, "alice")
    assert "disputeheight" not in chain.query("getchannel", game.pairing.channel_id)
    chain.dispute(game, "bob")
    assert chain.blocks_until_ruling(game) == 1 + GRACE
    assert chain.ruling(game) == ("cancelled", None)
    assert profile(chain, "alice") == profile(chain, "a stranger")


def test_an_old_offer_of_a_draw_cannot_be_taken_up_later(chain):
    game = chain.start(seconds_per_move=30).take(Act.OFFER, "e2e4")
    second_thoughts = game.branch(1).take(Act.DRAW)
    game.play("e7e5 g1f3")
    chain.resolve(second_thoughts, "bob")
    chain.dispute(second_thoughts, "bob")
    chain.resolve(game)
    chain.wait(2 * GRACE)
    assert chain.ruling(game) is None


@pytest.mark.parametrize(
    ("last", "ruling", "desertions"),
    [(Act.DRAW, ("agreement", None), 0), (Act.RESIGN, ("resignation", 0), 0)],
)
def test_an_end_stands_without_a_countersignature(chain, last, ruling, desertions):
    game = chain.start(seconds_per_move=30).take(Act.OFFER, "e2e4").take(last)
    chain.dispute(game, "bob")
    chain.blocks_until_ruling(game)
    assert (chain.ruling(game), profile(chain, "alice")["desertions"]) == (ruling, desertions)


def test_a_loser_who_will_not_sign_is_a_deserter(chain):
    game = chain.start(seconds_per_move=30).play(FOOLS_MATE)
    chain.dispute(game, "bob")
    chain.blocks_until_ruling(game)
    assert (chain.ruling(game), profile(chain, "alice")["desertions"]) == (("checkmate", 1), 1)


def test_lists_come_in_pages(chain):
    games = [
        chain.start(colour=colour).pairing.channel_id for colour in ("white", "black", "white")
    ]
    offers = [chain.offer() for _ in range(3)]
    for query, field, expected in (
        (["getgames", "bob"], "games", games[::-1]),
        (["getchallenges"], "challenges", offers),
    ):
        first = chain.query(*query, limit=2)
        second = chain.query(*query, limit=2, after=first["next"])
        assert [each["id"] for each in first[field] + second[field]] == expected
        assert second["next"] is None


@pytest.mark.parametrize(
    "query", ["getgame", "getchallenge", "getplayer", "getgames", "getleaderboard"]
)
def test_a_parameter_that_is_no_text_is_an_error_of_the_caller(chain, query):
    with pytest.raises(RpcError):
        chain.query(query, "\ud800")


def test_the_gsp_refuses_another_version_of_a_library(monkeypatch):
    monkeypatch.setattr(metadata, "version", lambda _: "9.9")
    with pytest.raises(SetupError, match="pip install chess=="):
        tabletop_game(REGTEST)
