import pytest

from channel import lookahead, moves
from channel import rules as channel_rules
from channel.keys import REGTEST
from channel.recovery import RECOVERY
from channel.rules import Metadata, Pairing, Participant
from gsp import Block
from gsp.notifications import Step
from ships.rules import RULE_SETS
from tests.support.ships import ADDRESSES, NAMES, Script
from tests.support.ships_chain import ShipsChain


@pytest.fixture(params=RULE_SETS.values(), ids=RULE_SETS)
def chain(request):
    with ShipsChain(request.param) as chain:
        yield chain


@pytest.fixture
def foreseen(monkeypatch):
    signatures = []
    monkeypatch.setattr(lookahead, "FEWEST_MOVES", 2)
    monkeypatch.setattr(RECOVERY, "helpers", 1)
    monkeypatch.setattr(RECOVERY, "expect", signatures.extend)
    return signatures


@pytest.fixture
def checked(monkeypatch):
    signatures, signer_of = [], channel_rules.signer_of
    monkeypatch.setattr(
        channel_rules, "signer_of", lambda *signed: signatures.append(signed) or signer_of(*signed)
    )
    return signatures


def catch_up(chain, *made):
    """Apply a block for each move, in one run."""
    steps, parent = [], chain.tip.hash
    for height, move in enumerate(made, chain.height + 1):
        steps.append(Step(True, Block(f"block {height}", parent, height, moves=(move,))))
        parent = f"block {height}"
    chain._store.advance(steps)


def proofs_of(chain, pairing):
    script = Script(pairing).commit()
    dispute = moves.dispute_move(pairing.channel_id, script.proof.SerializeToString())
    later = script.shoot(0, 1).tail(3).SerializeToString()
    resolution = moves.resolution_move(pairing.channel_id, later)
    return chain.move("carol", dispute), chain.move("carol", resolution)


def test_the_signatures_of_a_stored_channel_are_foreseen_in_order(chain, foreseen, checked):
    catch_up(chain, *proofs_of(chain, chain.open()))
    assert len(checked) == 7
    assert foreseen == checked


def test_so_are_those_of_a_channel_that_is_joined_in_the_same_run(chain, foreseen, checked):
    create = chain.move(NAMES[0], moves.create_move(ADDRESSES[0]))
    join, late = (
        chain.move(name, moves.join_move(create.txid, ADDRESSES[1])) for name in (NAMES[1], "carol")
    )
    creator, joiner = map(Participant, NAMES, ADDRESSES)
    meta = Metadata((creator,)).joined_by(joiner, join.txid)
    pairing = Pairing(chain.rules, REGTEST, create.txid, meta)
    catch_up(chain, create, join, late, *proofs_of(chain, pairing))
    assert len(checked) == 7
    assert foreseen == checked


def test_junk_moves_hide_no_later_proof(chain, foreseen, checked, caplog):
    pairing = chain.open()
    junk = [
        None,
        {"j": {"id": "no id", "addr": ""}},
        {"d": {"id": "0" * 64, "state": ""}},
        {"d": {"id": pairing.channel_id, "state": "no base64"}},
        {"r": {"id": pairing.channel_id, "state": "////"}},
    ]
    catch_up(chain, *[chain.move("carol", each) for each in junk], *proofs_of(chain, pairing))
    assert len(checked) == 7
    assert foreseen == checked
    assert "failed" not in caplog.text
