import shutil
import stat

import apsw
import pytest

from channel.engine import Engine, Policy
from channel.engine.effects import Sign
from channel.engine.events import ChainSeen, MessageReceived, Order
from channel.engine.seat import ChainView
from channel.journal import Journal
from channel.keeper import Keeper
from channel.keys import REGTEST
from channel.ledger import Channel
from channel.proofs import opening_proof
from gsp import SetupError
from ships.player import SetFleet, ships_player
from ships.rules import DECLARATION, STATEMENT
from tests.support.ships import FLEETS, Script, make_pairing

PAIRING = make_pairing(STATEMENT)
CHANNEL = Channel(PAIRING.channel_id, PAIRING.meta, opening_proof(PAIRING).encoded)
JOINED = ChainSeen(ChainView("00" * 32, 7, CHANNEL), {})


@pytest.fixture
def journal(tmp_path):
    journal = Journal(tmp_path / "data", STATEMENT, REGTEST)
    yield journal
    journal.close()


def keeper_of(journal, name):
    return Keeper(Engine(ships_player(STATEMENT), REGTEST, Policy()), journal, CHANNEL.id, name)


def test_a_seat_comes_back_whole_and_asks_for_the_same_signature(journal):
    keeper = keeper_of(journal, "alice")
    keeper.handle(JOINED, 0)
    [asked] = keeper.handle(Order(SetFleet(FLEETS[0])), 0)
    keeper.claim.release()
    again = keeper_of(journal, "alice")
    assert again.seat.record == keeper.seat.record
    assert isinstance(asked, Sign)
    assert again.handle(JOINED, 0) == [asked]


def test_the_history_has_each_move_with_its_mover(journal):
    keeper = keeper_of(journal, "spectator")
    keeper.handle(JOINED, 0)
    script = Script(PAIRING).commit()
    for length in (1, 2, 3):
        earlier = Script(PAIRING).play(*[each.move for each in script.proof.transitions[:length]])
        keeper.handle(MessageReceived(earlier.message()), 0)
    history = journal.history(CHANNEL.id, "spectator", PAIRING.meta.reinit)
    assert [(past.turn_count, past.mover) for past in history] == [(2, 0), (3, 1), (4, 0)]
    assert [past.move for past in history] == [each.move for each in script.proof.transitions]


def test_one_seat_has_one_daemon_but_one_store_has_many_seats(journal, tmp_path):
    claim = journal.claim(CHANNEL.id, "../alice")
    other = Journal(tmp_path / "data", STATEMENT, REGTEST)
    with pytest.raises(SetupError, match="another daemon is already running"):
        other.claim(CHANNEL.id, "../alice")
    other.claim(CHANNEL.id, "bob")
    claim.release()
    assert other.claim(CHANNEL.id, "../alice").row == claim.row


def test_a_retired_seat_is_not_offered_again(journal):
    first, _ = (journal.claim(CHANNEL.id, name) for name in ("alice", "bob"))
    journal.retire(first)
    assert journal.unfinished() == [(CHANNEL.id, "bob")]


def test_a_key_is_found_by_its_address(journal):
    key = journal.new_key()
    assert journal.key_for(key.address(REGTEST)) == key
    assert journal.key_for("another") is None


def test_everything_is_for_the_owner_alone(journal, tmp_path):
    claim = journal.claim(CHANNEL.id, "alice")
    paths = [tmp_path / "data", *(tmp_path / "data").rglob("*")]
    assert {"journal.sqlite", "journal.sqlite-wal"} <= {path.name for path in paths}
    assert [path for path in paths if stat.S_IMODE(path.stat().st_mode) & 0o077] == []
    claim.release()


def test_a_store_of_another_rule_set_is_refused_by_name(journal, tmp_path):
    journal.close()
    shutil.copytree(journal.directory, tmp_path / "data" / "xs" / "declaration" / "regtest")
    with pytest.raises(SetupError, match="rule set 'statement', not 'declaration'"):
        Journal(tmp_path / "data", DECLARATION, REGTEST)


def test_a_newer_format_is_refused(journal, tmp_path):
    apsw.Connection(str(journal.directory / "journal.sqlite")).pragma("user_version", 99)
    with pytest.raises(SetupError, match="format version 99"):
        Journal(tmp_path / "data", STATEMENT, REGTEST)
