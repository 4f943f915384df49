"""Proofs as the rogue writes them and the referee reads them, without the engine's help."""

from typing import Any, NamedTuple

from channel import wire_pb2


class Link(NamedTuple):
    move: bytes
    data: bytes
    signatures: tuple[bytes, ...]
    state: Any


def read_links(rules, proof):
    """Of a StateProof, unchecked."""
    parts = [(b"", proof.initial_state), *[(t.move, t.new_state) for t in proof.transitions]]
    return [Link(move, s.data, tuple(s.signatures), rules.decode(s.data)) for move, s in parts]


def read_stored(rules, data):
    return read_links(rules, wire_pb2.StateProof.FromString(data))


def write_links(links):
    def signed(link):
        return wire_pb2.SignedData(data=link.data, signatures=link.signatures)

    proof = wire_pb2.StateProof(initial_state=signed(links[0]))
    for link in links[1:]:
        proof.transitions.add(move=link.move, new_state=signed(link))
    return proof


def message(reinit, links):
    return wire_pb2.BroadcastMessage(reinit=reinit, proof=write_links(links)).SerializeToString()
