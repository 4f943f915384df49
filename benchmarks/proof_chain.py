"""Fills a chain with resolutions that are all valid, and no two of which share a signature."""

from collections.abc import Sequence
from itertools import islice

from benchmarks import games
from benchmarks.engine import Table
from benchmarks.programs import Client
from channel import wire_pb2
from channel.keys import REGTEST, Key
from channel.moves import name_value, resolution_move
from channel.proofs import Step
from channel.rules import Pairing
from gsp import Json
from ships.board import Board

_SHOTS = 105
_MOVES_A_BLOCK = 40  # A block holds 100 kB.
_SENDER, _SENDERS_KEY, _NAME_COIN = "p/courier", Key(b"\4" * 32), 0.01


def resolutions(pairings: Sequence[Pairing[Board]], length: int) -> tuple[list[Json], int]:
    """Each channel's game, in proofs of `length` signed states, and the turn count they reach."""
    played = [
        [step for proof in islice(Table(pairing).play(), _SHOTS) for step in proof.steps[-2:]]
        for pairing in pairings
    ]
    ends = range(length, 2 * _SHOTS + 1, length)
    moves = [
        resolution_move(pairing.channel_id, _proof(steps[end - length : end]))
        for end in ends
        for pairing, steps in zip(pairings, played, strict=True)
    ]
    return moves, played[0][ends[-1] - 1].turn_count


def _proof(steps: Sequence[Step[Board]]) -> bytes:
    signed = [wire_pb2.SignedData(data=s.data, signatures=s.signatures.values()) for s in steps]
    proof = wire_pb2.StateProof(initial_state=signed[0])
    for step, state in zip(steps[1:], signed[1:], strict=True):
        proof.transitions.add(move=step.move, new_state=state)
    return proof.SerializeToString()


def mine_through_wallet(node: Client, moves: Sequence[Json]) -> None:
    games.put_on_chain(node, games.NAMES[0], moves)


def mine_raw(node: Client, moves: Sequence[Json]) -> None:
    """Xaya Core's wallet would take minutes, so these spend one name's coin, and pay no fee."""
    node.call("name_register", _SENDER, "{}", {"destAddress": _SENDERS_KEY.address(REGTEST)})
    games.mine(node)
    name = node.call("name_show", _SENDER)
    output = node.call("gettxout", name["txid"], name["vout"])
    coin = _coin(name["txid"], name["vout"], output)
    for start in range(0, len(moves), _MOVES_A_BLOCK):
        block = []
        for move in moves[start : start + _MOVES_A_BLOCK]:
            block.append(_spend(node, coin, move))
            decoded = node.call("decoderawtransaction", block[-1])
            coin = _coin(decoded["txid"], 0, decoded["vout"][0])
        node.call("generateblock", games.NOBODY, block)


def _coin(txid: str, index: int, output: Json) -> Json:
    return {"txid": txid, "vout": index, "scriptPubKey": output["scriptPubKey"]["hex"]}


def _spend(node: Client, coin: Json, move: Json) -> str:
    plain = node.call("createrawtransaction", [coin], [{_SENDERS_KEY.address(REGTEST): _NAME_COIN}])
    update = {"op": "name_update", "name": _SENDER, "value": name_value("xs", move)}
    unsigned = node.call("namerawtransaction", plain, 0, update)["hex"]
    keys = [_SENDERS_KEY.wif(REGTEST)]
    return node.call("signrawtransactionwithkey", unsigned, keys, [coin])["hex"]
