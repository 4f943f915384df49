"""What a dispute or a resolution does to a channel on chain. These rules are consensus."""

from typing import Generic, NamedTuple

from channel.errors import InvalidProof
from channel.ledger import Channel
from channel.proofs import Step, parse_proof, verify
from channel.rules import BoardRules, Pairing, State


class Evidence(NamedTuple, Generic[State]):
    """A valid proof from a move."""

    last: Step[State]
    proof: bytes
    """Serialised anew, with its data, move and signature bytes as sent."""


def read_evidence(pairing: Pairing[State], text: str) -> Evidence[State]:
    message = parse_proof(pairing.rules.read_base64(text))
    return Evidence(verify(pairing, message)[-1], message.SerializeToString())


def dispute(
    rules: BoardRules[State], channel: Channel, evidence: Evidence[State], height: int
) -> Channel:
    if evidence.last.turn is None:
        raise InvalidProof("nobody is on turn, so there is nothing to dispute")
    on_chain = channel.state(rules)
    if evidence.last.turn_count > rules.turn_count(on_chain):
        return channel._replace(proof=evidence.proof, dispute_height=height)
    if evidence.last.state != on_chain:
        raise InvalidProof("its state is neither the chain's nor a later one")
    if channel.dispute_height is not None:
        raise InvalidProof("its state is in dispute already")
    return channel._replace(dispute_height=height)


def resolve(rules: BoardRules[State], channel: Channel, evidence: Evidence[State]) -> Channel:
    if evidence.last.turn_count <= rules.turn_count(channel.state(rules)):
        raise InvalidProof("its state is no later than the chain's")
    return channel._replace(proof=evidence.proof, dispute_height=None)
