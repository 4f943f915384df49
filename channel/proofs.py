"""State proofs: checking one, and putting one in its shortest form."""

from collections.abc import Mapping, Sequence
from typing import Generic

from msgspec import Struct
from msgspec.structs import replace

from channel import wire_pb2
from channel.encoding import parse_message
from channel.errors import InvalidProof
from channel.rules import STATE_TOPIC, BoardRules, Pairing, State

PLAYERS = frozenset({0, 1})


class Step(Struct, Generic[State], frozen=True):
    """A valid state, the move that led to it, and who signed it."""

    move: bytes
    data: bytes
    """The state's bytes as signed. Other bytes may mean the same state."""
    state: State
    turn: int | None
    turn_count: int
    signatures: Mapping[int, bytes]


class Proof(Struct, Generic[State], frozen=True):
    """A valid proof in its shortest form."""

    steps: tuple[Step[State], ...]
    encoded: bytes

    @property
    def last(self) -> Step[State]:
        return self.steps[-1]

    @property
    def turn_count(self) -> int:
        return self.steps[-1].turn_count


def make_step(
    rules: BoardRules[State],
    move: bytes,
    data: bytes,
    state: State,
    signatures: Mapping[int, bytes],
) -> Step[State]:
    return Step(move, data, state, rules.whose_turn(state), rules.turn_count(state), signatures)


def parse_proof(data: bytes) -> wire_pb2.StateProof:
    return parse_message(wire_pb2.StateProof, data)


def claimed_data(proof: wire_pb2.StateProof) -> bytes:
    """The state that a proof ends in, unchecked."""
    return (proof.transitions[-1].new_state if proof.transitions else proof.initial_state).data


def verify(
    pairing: Pairing[State], proof: wire_pb2.StateProof, known: Sequence[Step[State]] = ()
) -> list[Step[State]]:
    """The steps of `proof`, or a `PeerFault`. Signatures in `known` are not recovered again."""
    rules = pairing.rules
    steps = [_read_step(pairing, b"", proof.initial_state, known)]
    for transition in proof.transitions:
        before = steps[-1]
        if before.turn is None:
            raise InvalidProof("it has a move when nobody is on turn")
        result = rules.apply(before.state, transition.move, pairing)
        step = _read_step(pairing, transition.move, transition.new_state, known)
        if step.state != result:
            raise InvalidProof("it claims a state that its move does not lead to")
        if before.turn not in step.signatures:
            raise InvalidProof(f"a move of player {before.turn} lacks their signature")
        steps.append(step)
    unsigned = PLAYERS.difference(*[step.signatures for step in steps])
    if unsigned and steps[0].state != pairing.opening:
        raise InvalidProof(f"player {min(unsigned)} signed none of its states")
    return steps


def _read_step(
    pairing: Pairing[State], move: bytes, signed: wire_pb2.SignedData, known: Sequence[Step[State]]
) -> Step[State]:
    data, signatures = signed.data, signed.signatures[:]
    for step in known:
        if step.data == data and list(step.signatures.values()) == signatures:
            return replace(step, move=move)
    state = pairing.rules.decode(data)
    signers = pairing.signers(STATE_TOPIC, data, signatures)
    return make_step(pairing.rules, move, data, state, signers)


def opening_proof(pairing: Pairing[State]) -> Proof[State]:
    state = pairing.opening
    return _encoded([make_step(pairing.rules, b"", pairing.rules.encode(state), state, {})])


def shortest(pairing: Pairing[State], steps: Sequence[Step[State]]) -> Proof[State]:
    """The shortest tail of valid `steps` that both players signed, or else all of them."""
    unsigned = PLAYERS
    for start in reversed(range(len(steps))):
        unsigned = unsigned.difference(steps[start].signatures)
        if not unsigned:
            return _encoded(steps[start:])
    # Such a proof starts at the opening, which needs neither a signature nor a peer's bytes.
    return _encoded([opening_proof(pairing).last, *steps[1:]])


def read_proof(
    pairing: Pairing[State], proof: wire_pb2.StateProof, known: Sequence[Step[State]] = ()
) -> Proof[State]:
    """Verify someone else's proof, and strip it of everything that can be stripped."""
    steps = verify(pairing, proof, known)
    for index, step in enumerate(steps[1:], 1):
        if (move := pairing.rules.shorten_move(step.move)) != step.move:
            steps[index] = replace(step, move=move)
    return shortest(pairing, steps)


def _encoded(steps: Sequence[Step[State]]) -> Proof[State]:
    """Each move keeps its mover's signature, and a player who made none keeps one other."""
    movers = [None, *[step.turn for step in steps[:-1]]]
    unsigned = set(PLAYERS.difference(movers))
    message = wire_pb2.StateProof()
    for mover, step in zip(movers, steps, strict=True):
        signed = (
            message.initial_state
            if mover is None
            else message.transitions.add(move=step.move).new_state
        )
        signed.data = step.data
        needed = [
            signature
            for player, signature in step.signatures.items()
            if player == mover or player in unsigned
        ]
        signed.signatures.extend(dict.fromkeys(needed))  # One may count for both players.
        unsigned.difference_update(step.signatures)
    return Proof(tuple(steps), message.SerializeToString())
