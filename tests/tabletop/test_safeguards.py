"""The safeguards against a second signature, and that the simulation notices their loss."""

import pytest

from channel import REGTEST, Channel, Policy
from channel.engine import Engine, effects, events
from channel.engine.seat import ChainView, Record, Seat
from tabletop import TabletopPlayer, player
from tabletop.rules import TabletopRules
from tests.simulation.runs import run_seed
from tests.simulation.table import Broken
from tests.support.tabletop import KEYS, Game


def no_evidence_is_kept(monkeypatch):
    monkeypatch.setattr(player, "_evidence", lambda position: "")


def an_end_needs_no_countersignature(monkeypatch):
    monkeypatch.setattr(
        TabletopRules, "whose_turn", lambda _, table: None if table.verdict else table.turn
    )


@pytest.mark.parametrize(
    ("mutate", "complaint"),
    [
        (no_evidence_is_kept, "let a move be taken back"),
        (an_end_needs_no_countersignature, "the board did not give"),
    ],
)
def test_a_missing_safeguard_is_caught(mutate, complaint, monkeypatch, tmp_path):
    mutate(monkeypatch)
    with pytest.raises(Broken, match=complaint):
        [run_seed("chess", seed, tmp_path) for seed in range(600)]


def test_the_history_follows_our_move_when_the_chain_forks_while_the_wallet_signs():
    engine, played = Engine(TabletopPlayer(), REGTEST, Policy()), Game().play("e2e4")
    seat, history = Seat(played.pairing.channel_id, "bob", Record(b"entropy")), {}

    def feed(event):
        nonlocal seat
        seat, asked = engine.step(seat, event, 0)
        moves = [each.step for each in asked if isinstance(each, effects.Advanced)]
        history.update({step.turn_count: step.move for step in moves})
        return asked

    def chain_shows(game, height):
        channel = Channel(seat.channel_id, game.pairing.meta, game.proof.encoded)
        feed(events.ChainSeen(ChainView(str(height), height, channel), {}))

    chain_shows(played, 1)
    [request] = feed(events.Order("e5"))
    chain_shows(Game().play("d2d4"), 2)
    feed(events.Signed(request.text, KEYS[1].sign(request.text)))
    assert history == {1: b"move 0 e2e4", 2: b"move 0 e7e5"}
