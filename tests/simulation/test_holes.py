"""The holes in Xayaships' consensus: each as it remains, and how far the daemon narrows it."""

import pytest

from channel.engine import defence
from ships import lies, moves
from ships.fleet.bitboard import cells_of
from ships.player import SetFleet
from ships.rules import STATEMENT
from tests.simulation import wire
from tests.simulation.duel import HIT, MISS, REVEAL, SHIPS, WATER
from tests.simulation.table import Broken
from tests.support.fleets import FLEET, board

# Once H8 is hit, its ship could go on to either of these.
LAST, NEAR_MISS = [next(cells_of(board(name))) for name in ("G8", "H7")]


def claim_kind(duel):
    return "d" if duel.rules is STATEMENT else "r"


def give_him_a_hit(duel):
    duel.shoot(WATER[0])
    duel.say(duel.line(MISS, moves.shot(SHIPS[0])))


class TestPadding:
    def test_a_padded_first_commitment_wins(self, new_duel):
        duel = new_duel(me=1)
        duel.order(SetFleet(FLEET))
        duel.file(duel.padded(duel.line(duel.next_move())))
        assert duel.ending() == "hole: padding"

    def test_a_shorter_seed_answers_a_first_commitment_of_up_to_1164_bytes(self, new_duel):
        seeds = {}
        for size in (*range(1096, 1106, 2), *range(1156, 1170, 2)):
            duel = new_duel(me=1)
            duel.order(SetFleet(FLEET))
            duel.file(duel.padded(duel.line(duel.next_move()), size))
            if duel.pending() == [("r", 3)]:
                seeds[size] = len(duel.board.seed_1)
        assert max(seeds) == 1164
        assert len(seeds) == 10
        assert (seeds[1096], seeds[1164]) == (32, 0)

    def test_a_padded_second_commitment_wins(self, new_duel):
        duel = new_duel()
        duel.order(SetFleet(FLEET))
        duel.file(duel.padded(duel.line(duel.next_move())))
        assert duel.ending() == "hole: padding"

    def test_a_padded_shot_that_misses_wins_with_a_second_dispute(self, duel):
        give_him_a_hit(duel)
        duel.file(duel.padded(duel.line(moves.shot(WATER[0]))))
        assert duel.pending() == [("r", duel.board.turn_count)]
        duel.mine()
        assert duel.node.channel.dispute_height is None
        duel.file(duel.he.seen)  # Our own MISS, after which we must shoot.
        assert duel.ending() == "hole: padding"

    def test_the_answer_alone_stops_the_clock_if_our_shot_does_not_fit_too(self, duel):
        give_him_a_hit(duel)
        duel.daemon.locked = True
        duel.file(duel.padded(duel.line(moves.shot(WATER[0]))))
        answered = duel.board.turn_count
        duel.shoot(WATER[1])
        duel.daemon.locked = False
        duel.mine()
        assert duel.pending() == [("r", answered)]

    def test_off_chain_it_counts_as_silence(self, duel):
        shot = duel.shoot(SHIPS[0])
        duel.say(duel.padded(duel.line(HIT), 900))
        assert duel.board == shot.state
        assert duel.ending() == "won: timeout"


class TestAHitTakenBack:
    @pytest.fixture
    def last_shot(self, duel):
        """He has called our miss the 18th hit, and we have revealed."""
        duel.hit([cell for cell in SHIPS if cell != LAST])
        shot = duel.shoot(NEAR_MISS)
        duel.say(duel.line(HIT))
        assert duel.board.winner == 0
        return shot

    def test_it_wins_if_it_is_mined_first(self, duel, last_shot):
        duel.file(duel.line(MISS, moves.shot(SHIPS[0]), root=last_shot))
        duel.be_sunk()
        assert duel.ending() == "hole: a hit taken back"

    def test_it_fails_if_our_claim_is_mined_first(self, duel, last_shot):
        duel.world.pass_time(2)
        duel.mine()
        duel.file(duel.line(MISS, moves.shot(SHIPS[0]), root=last_shot))
        assert duel.ending().startswith("won")

    def test_it_fails_if_no_other_cell_could_be_the_last(self, duel):
        duel.hit([cell for cell in SHIPS if cell != SHIPS[1]])
        shot = duel.shoot(SHIPS[1])
        duel.say(duel.line(HIT))
        duel.file(duel.line(MISS, moves.shot(SHIPS[0]), root=shot))
        duel.be_sunk()
        assert duel.ending().startswith("won")

    def test_a_lie_that_shows_draws_no_reveal_until_it_is_final(self, duel):
        duel.hit(SHIPS[:-1])
        shot = duel.shoot(WATER[0])
        duel.say(duel.line(HIT))
        assert not duel.board.positions
        duel.say(duel.line(HIT))
        assert duel.board.winner == 0
        duel.file(duel.line(MISS, moves.shot(SHIPS[0]), root=shot))
        assert duel.ending().startswith("won")

    def test_our_own_older_dispute_does_not_hold_the_claim_up(self, duel):
        duel.hit(SHIPS[:-1])
        shot = duel.shoot(SHIPS[-1]).state.turn_count
        duel.mine(6)
        duel.say(duel.line(HIT))
        duel.world.pass_time(2)
        assert duel.pending() == [("d", shot), (claim_kind(duel), shot + 2)]

    def test_our_answer_to_a_stale_dispute_does_not_hold_the_claim_up(self, duel):
        duel.shoot(SHIPS[0])
        duel.say(stale := duel.line(HIT))
        duel.hit(SHIPS[1:-1])
        shot = duel.shoot(SHIPS[-1]).state.turn_count
        duel.file(stale)
        duel.say(duel.line(HIT))
        duel.world.pass_time(2)
        assert duel.pending() == [("r", shot), ("r", shot + 2)]

    def test_one_who_has_forked_gets_no_time_to_concede(self, duel):
        duel.shoot(WATER[0])
        duel.say(duel.line(HIT))
        duel.say(duel.line(MISS, moves.shot(WATER[0])))
        duel.hit(SHIPS)
        assert duel.pending() == [(claim_kind(duel), duel.board.turn_count)]


class TestARevealTakenBack:
    def test_it_wins_if_it_is_mined_first(self, duel):
        shot = duel.shoot(WATER[0])
        duel.say(duel.line(REVEAL))
        assert duel.board.winner == 0
        duel.file(duel.line(MISS, moves.shot(SHIPS[0]), root=shot))
        duel.be_sunk()
        assert duel.ending() == "hole: a reveal taken back"

    def test_the_node_has_our_reveal_before_the_relay_does(self, duel, monkeypatch):
        duel.shoot(WATER[0])
        duel.daemon.hear(wire.message(duel.pairing.meta.reinit, duel.line(REVEAL)))
        pending_when_told = []
        monkeypatch.setattr(
            duel.world, "broadcast", lambda _: pending_when_told.append(duel.pending())
        )
        duel.settle()
        assert pending_when_told == [[(claim_kind(duel), duel.board.turn_count)]]


class TestAFreeProbe:
    @pytest.fixture
    def honest_branch(self, duel):
        """Our second shot, after his true HIT. On chain he has since called it a miss, and shot."""
        first = duel.shoot(SHIPS[0])
        duel.say(duel.line(HIT))
        second = duel.shoot(WATER[0])
        duel.file(duel.line(MISS, moves.shot(WATER[0]), root=first))
        return second

    def test_he_learns_an_answer_and_returns_to_the_honest_branch(self, duel, honest_branch):
        assert duel.ours.state.shots_at[0].guessed >> WATER[0] & 1
        duel.file(duel.line(MISS, moves.shot(SHIPS[0]), root=honest_branch))
        assert not duel.board.shots_at[0].guessed >> WATER[0] & 1
        assert duel.board.shots_at[1].hits == 1 << SHIPS[0]

    def test_he_cannot_return_off_chain(self, duel, honest_branch):
        before = duel.board
        duel.say(duel.line(MISS, moves.shot(SHIPS[0]), root=honest_branch))
        assert duel.board == before

    def test_our_next_shot_on_chain_holds_him_to_his_lie(self, duel, honest_branch):
        duel.mine()
        shot = duel.shoot(SHIPS[1])
        assert duel.pending() == [("r", shot.state.turn_count)]
        duel.mine()
        duel.file(duel.line(MISS, moves.shot(SHIPS[0]), root=honest_branch))
        assert duel.board == shot.state


class TestTheRefereeExcusesNothingElse:
    def test_a_reveal_that_the_daemon_need_not_have_made(self, duel, monkeypatch):
        monkeypatch.setattr(lies, "lie_is_final", lambda position: True)
        duel.hit(SHIPS[:-1])
        shot = duel.shoot(WATER[0])
        duel.say(duel.line(HIT))
        duel.file(duel.line(MISS, moves.shot(SHIPS[0]), root=shot))
        duel.be_sunk()
        with pytest.raises(Broken, match="the board did not give"):
            duel.ending()

    def test_padding_that_left_room_for_an_answer(self, duel, monkeypatch):
        monkeypatch.setattr(defence, "submit", lambda *arguments, **options: None)
        give_him_a_hit(duel)
        duel.file(duel.padded(duel.line(moves.shot(SHIPS[1])), 1000))
        with pytest.raises(Broken, match="the board did not give"):
            duel.ending()
