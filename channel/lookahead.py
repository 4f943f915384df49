"""Finds the signatures that a run of blocks will have checked, so that other cores can begin."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from channel import ledger, wire_pb2
from channel.encoding import read_id
from channel.errors import PeerFault
from channel.proofs import parse_proof
from channel.recovery import RECOVERY, Signed
from channel.rules import STATE_TOPIC, next_reinit
from gsp import Block, Database, Move

if TYPE_CHECKING:
    from channel.chain_game import ChainGame

FEWEST_MOVES = 100
"""With fewer, a helper would hardly have started by the time that they are applied."""


def look_ahead(game: "ChainGame[Any]", db: Database, blocks: Sequence[Block]) -> None:
    moves = [move for block in blocks for move in block.moves]
    if RECOVERY.helpers and len(moves) >= FEWEST_MOVES:
        RECOVERY.expect(list(_signatures(game, db, moves)))


def _signatures(game: "ChainGame[Any]", db: Database, moves: Sequence[Move]) -> Iterator[Signed]:
    """It takes a channel's first join for the one that counts. A wrong guess costs only time."""
    reinits: dict[str, bytes] = {}
    for move in moves:
        with contextlib.suppress(PeerFault):
            key, fields = game.read_move(move)
            if key not in ("j", "d", "r"):
                continue
            channel_id = read_id(fields["id"])
            reinit = reinits.get(channel_id) or _stored_reinit(db, channel_id)
            if key == "j":
                reinits[channel_id] = reinit or next_reinit(b"", game.move_id(move))
            elif reinit:
                reinits[channel_id] = reinit
                for state in _states(game.rules.read_base64(fields["state"])):
                    text = game.rules.text_to_sign(channel_id, reinit, STATE_TOPIC, state.data)
                    yield from [(text, each, game.network) for each in state.signatures[:]]


def _stored_reinit(db: Database, channel_id: str) -> bytes:
    channel = ledger.find(db, channel_id)
    return b"" if channel is None else channel.meta.reinit


def _states(data: bytes) -> list[wire_pb2.SignedData]:
    proof = parse_proof(data)
    return [proof.initial_state, *[each.new_state for each in proof.transitions[:]]]
