"""What the daemon does unasked, and the attacks that look like holes but are not."""

import pytest

from channel import wire_pb2
from channel.engine import events
from channel.engine.adoption import MAX_HELD
from ships import moves, statement
from ships.board import Phase
from ships.player import Reveal, SetFleet, Shoot
from ships.rules import STATEMENT
from tests.simulation import wire
from tests.simulation.duel import HIT, MISS, REVEAL, SHIPS, WATER
from tests.simulation.ships_table import SALT
from tests.support.fleets import FLEET


def concede(duel):
    if duel.rules is STATEMENT:
        duel.say(duel.line(duel.next_move()))
    else:
        duel.he.send(duel.world.table.rogue_close(duel.pairing, duel.board, duel.he))


def replace_join(duel):
    duel.node.detach(duel.node.height - 1)
    duel.node.mempool.clear()
    duel.world.send_join()
    duel.mine()
    duel.meet()


def test_an_honest_game_costs_one_closing_transaction(duel):
    duel.hit(SHIPS)
    concede(duel)
    duel.world.pass_time(10)
    assert duel.ending() == "won: conceded"
    assert sum(len(block.moves) for block in duel.node.blocks[2:]) == 1


def test_silence_is_disputed_after_six_blocks(duel):
    shot = duel.shoot(SHIPS[0])
    duel.mine(5)
    assert not duel.pending()
    duel.mine()
    assert duel.pending() == [("d", shot.state.turn_count)]


def test_a_staller_cannot_keep_restarting_his_own_clock(duel):
    duel.shoot(WATER[0])
    stale = duel.line(MISS)
    duel.say(duel.line(MISS, moves.shot(SHIPS[0])))
    duel.file(stale)
    duel.mine(5)
    assert duel.pending() == [("d", duel.board.turn_count)]


def test_a_move_heard_before_the_chain_is_seen_is_not_old(duel):
    duel.mine(6)
    duel.shoot(WATER[0])
    duel.daemon.crash("kill")
    duel.daemon.start()
    duel.daemon.hear(wire.message(duel.pairing.meta.reinit, duel.line(MISS)))
    duel.settle()
    duel.mine(5)
    assert not duel.pending()
    duel.mine()
    assert duel.pending() == [("d", duel.board.turn_count)]


@pytest.mark.parametrize("answered", [True, False])
def test_after_a_long_absence_the_relay_is_heard_before_a_dispute(duel, answered):
    shot = duel.shoot(SHIPS[0])
    duel.daemon.stop()
    duel.mine(7)
    duel.daemon.start()
    duel.settle()
    if answered:
        duel.say(duel.line(HIT))
    duel.world.pass_time(2)
    assert duel.pending() == ([] if answered else [("d", shot.state.turn_count)])


def test_silence_is_counted_from_the_tip_that_a_reorg_leaves(duel):
    duel.mine(4)
    duel.shoot(SHIPS[0])
    duel.node.detach(4)
    duel.daemon.look()
    duel.mine(6)
    assert duel.pending() == [("d", duel.board.turn_count)]


def test_a_proof_is_sent_again_with_back_off_and_when_the_relay_returns(duel, monkeypatch):
    times = []
    monkeypatch.setattr(duel.world, "broadcast", lambda message: times.append(duel.world.now))
    duel.shoot(SHIPS[0])
    duel.world.pass_time(100)
    assert [round(time - times[0]) for time in times] == [0, 1, 3, 7, 15, 31, 61, 91]
    duel.daemon.feed(events.RelayConnected())
    assert times[-1] == duel.world.now


def test_a_commit_that_a_kill_left_unsynced_is_synced_before_it_leaves(new_duel):
    for moment in range(1, 10):
        duel = new_duel().begin()
        duel.daemon.doom = duel.daemon.moments + moment, "kill"
        duel.order(Shoot(SHIPS[0]))
        sent = duel.ours.state
        duel.daemon.crash("power cut")
        duel.settle()
        assert duel.board == sent


def test_a_second_dispute_that_overtakes_our_resolution_is_answered(duel):
    duel.shoot(SHIPS[0])
    duel.say(stale := duel.line(HIT))
    shot = duel.shoot(WATER[0]).state.turn_count
    duel.file(stale)
    duel.file(duel.line(MISS, moves.shot(SHIPS[0])))
    assert duel.pending() == [("r", shot), ("r", shot + 3)]


def test_a_player_who_is_away_has_a_shot_picked_after_four_blocks(duel):
    duel.shoot(SHIPS[0])
    duel.file(duel.line(HIT))
    duel.mine(3)
    assert not duel.pending()
    duel.mine()
    assert duel.board.phase is Phase.ANSWER
    assert duel.pending() == [("r", duel.board.turn_count)]


def test_a_close_is_sent_again_after_a_reorg_and_watched_until_it_is_buried(duel):
    duel.daemon.resign()
    duel.settle()
    duel.mine(3)
    duel.node.detach(3)
    duel.node.mempool.clear()
    duel.mine()
    duel.mine(12)
    assert not duel.daemon.engine.buried(duel.daemon.keeper.seat)
    duel.mine()
    assert duel.daemon.engine.buried(duel.daemon.keeper.seat)


def test_an_untouched_fleet_carries_over_to_a_new_reinit_with_a_new_salt(new_duel):
    duel = new_duel()
    duel.order(SetFleet(FLEET))
    before = duel.board
    replace_join(duel)
    assert duel.board.phase is Phase.SECOND_COMMITMENT
    assert duel.board.position_hashes != before.position_hashes
    assert duel.board.seed_hash_0 != before.seed_hash_0


def test_a_fleet_that_was_shot_at_does_not(duel):
    duel.shoot(WATER[0])
    duel.say(duel.line(MISS, moves.shot(SHIPS[0])))
    replace_join(duel)
    assert duel.board.phase is Phase.FIRST_COMMITMENT


def test_it_never_reveals_in_place_of_an_answer(new_duel):
    duel = new_duel(wallet_signs=True).begin()
    duel.shoot(WATER[0])
    duel.daemon.locked = True
    duel.say(duel.line(MISS, moves.shot(SHIPS[0])))
    duel.order(Reveal())
    assert duel.world.counts["order refused"] == 1


def test_junk_that_evicts_a_held_proof_costs_only_a_dispute(new_duel):
    duel = new_duel(me=1)
    duel.order(SetFleet(FLEET))
    duel.node.detach(1)
    duel.node.mempool.clear()
    duel.node.mine([duel.world.send_join()])
    duel.world.announce()
    duel.pairing = duel.world.pairing
    duel.daemon.hear(wire.message(duel.pairing.meta.reinit, first := duel.line(duel.next_move())))
    for number in range(MAX_HELD):
        duel.daemon.hear(wire.message(bytes([number]), first))
    duel.mine(7)
    assert duel.pending() == [("d", 1)]
    duel.mine()
    duel.file(first, "r")
    assert duel.board.phase is Phase.SEED_REVEAL


def test_an_opponent_with_our_address_can_only_lose(new_duel):
    duel = new_duel(address="ours")
    duel.order(SetFleet(FLEET))
    duel.daemon.crash("power cut")
    assert duel.ending() == "won: timeout"


def test_an_opponent_with_the_address_invalid_cannot_pad_his_signature(new_duel):
    duel = new_duel(address="invalid").begin()
    shot = duel.shoot(WATER[0])
    *line, last = duel.line(MISS, moves.shot(WATER[0]))
    line = [shot, line[1]._replace(signatures=(b"x",)), last._replace(signatures=(bytes(1000),))]
    duel.file(line)
    duel.mine()
    duel.file(duel.he.seen)
    duel.shoot(SHIPS[0])
    assert duel.pending() == [("r", last.state.turn_count + 2)]


@pytest.mark.parametrize("kind", ["say", "file"])
def test_a_reveal_that_does_not_raise_the_turn_count_still_loses(new_duel, kind):
    duel, fleet = new_duel(), 0xFF << 40
    duel.world.table.fleets[duel.pairing.meta.reinit, 1] = fleet
    shot = duel.begin().shoot(SHIPS[0])
    line = duel.line(moves.position_reveal(fleet, SALT))
    assert line[-1].state.turn_count == shot.state.turn_count
    duel.say(line) if kind == "say" else duel.file(line, "r")
    assert duel.ending().startswith("won")


@pytest.mark.parametrize("rules", [STATEMENT], ids=["statement"])
def test_a_padded_winner_statement_on_chain_still_closes_the_channel(duel):
    duel.hit(SHIPS)
    data = statement.statement_data(0) * 230
    signature = duel.he.sign(duel.pairing, statement.TOPIC, data)
    signed = wire_pb2.SignedData(data=data, signatures=[signature])
    duel.file(duel.line(moves.winner_statement(signed)), "r")
    assert duel.pending() == [("w", None)]
    assert duel.ending() == "won: conceded"


def test_without_the_autopilot_it_neither_disputes_nor_races(new_duel):
    duel = new_duel(autopilot=False).begin()
    duel.shoot(WATER[0])
    duel.mine(8)
    duel.say(duel.line(REVEAL))
    duel.mine(8)
    assert duel.board.winner == 0
    assert not any(block.moves for block in duel.node.blocks[2:])
