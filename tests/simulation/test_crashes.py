"""One whole game for each moment at which a daemon can die: around every write, sync and send."""

from functools import partial

import pytest

from ships.rules import DECLARATION, STATEMENT
from tests.simulation.ships_table import ShipsTable
from tests.simulation.world import new_world


def play(datadir, rules, wallet_signs, wins, doom=None):
    """The endings, and the moments that the game had. The winner aims as well as can be."""
    with new_world(partial(ShipsTable, rules), 1, datadir) as world:
        world.table.aim, world.table.quits = [wins, not wins], False
        daemon = world.seat_daemon(0, wallet_signs=wallet_signs)
        world.seat_rogue(1, ["resends"])
        first, daemon.doom = daemon.moments + 1, doom
        world.open_channel()
        endings = world.finish()
        if doom is not None:
            assert world.counts[doom[1]] == 1
        # It resumed by itself: the opponent never had to take it to the chain.
        assert not [move for block in world.node.blocks for move in block.moves if "d" in move.data]
        return endings, range(first, daemon.moments + 1)


@pytest.mark.parametrize(
    ("rules", "wallet_signs", "wins", "kind"),
    [(STATEMENT, False, True, "power cut"), (DECLARATION, True, False, "kill")],
    ids=["a winner with a channel key", "a loser who signs through the wallet"],
)
def test_a_crash_at_any_moment_changes_nothing(tmp_path, rules, wallet_signs, wins, kind):
    endings, moments = play(tmp_path, rules, wallet_signs, wins)
    assert endings == ["won: conceded" if wins else "lost: conceded"]
    assert len(moments) > 200
    for moment in moments:
        assert play(tmp_path, rules, wallet_signs, wins, (moment, kind))[0] == endings, moment
