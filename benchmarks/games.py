"""The game that every benchmark plays, and the channels that it is played in."""

import random
import time
from collections.abc import Iterator, Sequence

import coincurve

from benchmarks.programs import Client, expect
from channel.keys import REGTEST, Key
from channel.moves import create_move, join_move, name_value
from channel.rules import Metadata, Pairing, Participant
from gsp import Json
from ships import random_fleet
from ships.board import Board
from ships.rules import ShipsRules

NAMES = ("alice", "bob")
KEYS = (Key(b"\1" * 32), Key(b"\2" * 32))
ADDRESSES = tuple(key.address(REGTEST) for key in KEYS)
FLEETS = tuple(random_fleet(random.Random(seed)) for seed in (1, 2))
FIRST_SHOT = 4
"""The turn count at which the first shot is due."""

# Xaya Core takes a chain of at most 25 unconfirmed transactions, and of at most 101 kB.
_MOVES_A_BLOCK = 20
NOBODY = Key(b"\3" * 32).address(REGTEST)


def targets(player: int) -> Iterator[int]:
    """Water first, for the longest game: 110 shots, which are 220 turns."""
    return iter(sorted(range(64), key=lambda cell: FLEETS[1 - player] >> cell & 1))


def hits(player: int, cell: int) -> bool:
    return bool(FLEETS[1 - player] >> cell & 1)


def mine(node: Client, blocks: int = 1) -> None:
    node.call("generatetoaddress", blocks, NOBODY)


def register_players(node: Client) -> None:
    for name in NAMES:
        node.call("name_register", f"p/{name}", "{}")
    mine(node)


def put_on_chain(node: Client, name: str, moves: Sequence[Json]) -> list[str]:
    txids = []
    for start in range(0, len(moves), _MOVES_A_BLOCK):
        for move in moves[start : start + _MOVES_A_BLOCK]:
            txids.append(node.call("name_update", f"p/{name}", name_value("xs", move)))
        mine(node)
    return txids


def open_channels(
    node: Client, rules: ShipsRules, count: int, addresses: Sequence[str] = ADDRESSES
) -> list[Pairing[Board]]:
    creator, joiner = map(Participant, NAMES, addresses)
    pairings = []
    # A block's worth at a time, since a channel that waits for long expires.
    while left := min(count - len(pairings), _MOVES_A_BLOCK):
        ids = put_on_chain(node, creator.name, [create_move(creator.address)] * left)
        joins = put_on_chain(node, joiner.name, [join_move(each, joiner.address) for each in ids])
        for channel_id, join in zip(ids, joins, strict=True):
            meta = Metadata((creator,)).joined_by(joiner, join)
            pairings.append(Pairing(rules, REGTEST, channel_id, meta))
    return pairings


def bare_cryptography(samples: int = 50) -> tuple[float, float]:
    """The seconds of one signature and of one recovery, straight from coincurve."""
    key, recover = coincurve.PrivateKey(), coincurve.PublicKey.from_signature_and_message
    digests = [random.randbytes(32) for _ in range(samples)]
    began = time.perf_counter()
    signatures = [key.sign_recoverable(digest, hasher=None) for digest in digests]
    signed = time.perf_counter()
    signers = [recover(*pair, hasher=None) for pair in zip(signatures, digests, strict=True)]
    recovered = time.perf_counter()
    expect(signers[-1] == key.public_key, "coincurve recovered another key")
    return (signed - began) / samples, (recovered - signed) / samples
