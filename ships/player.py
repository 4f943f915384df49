"""How a daemon plays Xayaships: the orders that it takes, and the moves that it makes unasked."""

import hashlib
import random
from dataclasses import dataclass

from channel import wire_pb2
from channel.encoding import to_base64
from channel.errors import BadCommand
from channel.player import Decision, Notes, Player, Position
from gsp import Json
from ships import lies, moves, statement
from ships.board import Board, Phase
from ships.fleet import ALL_CELLS, FLEET_CELLS, best_shot, board_text, random_fleet, why_illegal
from ships.rules import STATEMENT, ShipsRules
from ships.transitions import position_hash

# The note with the fleet for the next commitment. Each reinit has one of its own besides.
_READY = "fleet"
# What a second commitment with an empty seed adds to a proof.
_BARE_COMMITMENT_BYTES = 221


@dataclass(frozen=True, slots=True)
class SetFleet:
    fleet: int


@dataclass(frozen=True, slots=True)
class Shoot:
    cell: int


@dataclass(frozen=True, slots=True)
class Reveal:
    pass


def ships_player(rules: ShipsRules) -> "ShipsPlayer":
    return _StatementPlayer(rules) if rules is STATEMENT else ShipsPlayer(rules)


def own_fleet(notes: Notes, position: Position[Board] | None) -> int | None:
    """The fleet of the running game, or else the one that is set for it."""
    note = (position and notes.get(_note_of(position))) or notes.get(_READY)
    return int(note, 16) if note else None


class ShipsPlayer(Player[Board]):
    def obey(self, order: object, notes: Notes, position: Position[Board] | None) -> Decision:
        if isinstance(order, SetFleet):
            return _set_fleet(order.fleet, notes, position)
        if position is None:
            raise BadCommand("you have no game running in this channel")
        if isinstance(order, Shoot):
            return _shoot(order.cell, position)
        if not isinstance(order, Reveal):
            raise BadCommand(f"{order!r} is no order of this game")
        if position.state.phase is not Phase.SHOOT:  # In place of an answer it could lose.
            raise BadCommand("you can reveal only in place of a shot")
        return _reveal(position)

    def decide(self, position: Position[Board]) -> Decision:
        match position.state.phase:
            case Phase.SHOOT:
                return _on_our_shot(position)
            case Phase.ANSWER:
                return _answer(position)
            case Phase.FIRST_COMMITMENT | Phase.SECOND_COMMITMENT:
                return _commit(position)
            case Phase.SEED_REVEAL:
                return Decision(moves.seed_reveal(position.secret("seed")))
            case Phase.SECOND_REVEAL:
                return _reveal(position)
            case _:
                return Decision(moves.winner_statement(_concession(position)))

    def contested(self, position: Position[Board]) -> bool:
        return lies.may_be_tied(position)

    def show(self, notes: Notes, position: Position[Board] | None) -> dict[str, Json]:
        shown: dict[str, Json] = {}
        if (fleet := own_fleet(notes, position)) is not None:
            shown["myships"] = board_text(fleet)
        if position is not None and lies.has_lied(position):
            shown["opponentlied"] = True
        return shown


class _StatementPlayer(ShipsPlayer):
    def closing_move(self, position: Position[Board]) -> Json | None:
        board = position.state
        if position.resigned:
            signed = _concession(position).SerializeToString()
        elif board.statement is not None and board.winner == position.me:
            signed = statement.without_spare_signatures(position.pairing, board.statement)
        else:
            return None
        return {"w": {"id": position.pairing.channel_id, "stmt": to_base64(signed)}}


def _note_of(position: Position[Board]) -> str:
    return f"{_READY} {position.pairing.meta.reinit.hex()}"


def _committed_fleet(position: Position[Board]) -> int:
    note = position.notes.get(_note_of(position))
    if note is None:
        raise BadCommand("the fleet was committed from another data directory; use that one")
    return int(note, 16)


def _set_fleet(fleet: int, notes: Notes, position: Position[Board] | None) -> Decision:
    if fault := why_illegal(fleet):
        raise BadCommand(f"the fleet is illegal: {fault}")
    known = own_fleet(notes, position)
    if known == fleet:
        return Decision()
    if known is not None:
        raise BadCommand("a fleet is set already")
    return Decision(notes={**notes, _READY: f"{fleet:x}"})


def _commit(position: Position[Board]) -> Decision:
    fleet, notice = own_fleet(position.notes, position), None
    if fleet is None:
        if not position.urgent:
            return Decision()
        fleet = random_fleet(random.Random(position.secret("fleet")))
        notice = "a dispute was running out, so a fleet was picked for you"
    commitment, seed = position_hash(fleet, position.secret("salt")), position.secret("seed")
    if position.me == 0:
        move = moves.first_commitment(commitment, hashlib.sha256(seed).digest())
    else:
        # After a padded state, a shorter seed may still fit. It goes into the proof twice.
        length = max(0, (position.room - _BARE_COMMITMENT_BYTES - 1) // 2)
        move = moves.second_commitment(commitment, seed[:length])
    return Decision(move, {**position.notes, _note_of(position): f"{fleet:x}"}, notice)


def _shoot(cell: int, position: Position[Board]) -> Decision:
    if not 0 <= cell < 64:
        raise BadCommand("the shot is not on the board")
    return Decision(moves.shot(cell))


def _on_our_shot(position: Position[Board]) -> Decision:
    guessed, hits = position.state.answered_by(1 - position.me)
    if position.autopilot and lies.has_lied(position):
        notice = "the opponent has lied: no legal fleet fits the answers"
        if guessed == ALL_CELLS or lies.lie_is_final(position):
            return _reveal(position)._replace(notice=notice)
        return Decision(moves.shot(best_shot(guessed, hits & guessed)), notice=notice)
    if hits.bit_count() >= FLEET_CELLS:
        return _reveal(position)
    if position.urgent:
        notice = "a dispute was running out, so a shot was picked for you"
        return Decision(moves.shot(best_shot(guessed, hits)), notice=notice)
    return Decision()


def _answer(position: Position[Board]) -> Decision:
    assert position.state.current_shot is not None
    fleet = _committed_fleet(position)
    hit = bool(fleet >> position.state.current_shot & 1)
    return Decision(moves.reply(hit=hit), _notes_once_exposed(position, fleet))


def _reveal(position: Position[Board]) -> Decision:
    fleet = _committed_fleet(position)
    move = moves.position_reveal(fleet, position.secret("salt"))
    return Decision(move, _notes_once_exposed(position, fleet))


def _notes_once_exposed(position: Position[Board], fleet: int) -> Notes | None:
    """A fleet that was shot at or revealed must not carry over to a new reinit."""
    if not position.autopilot or position.notes.get(_READY) != f"{fleet:x}":
        return None
    return {name: note for name, note in position.notes.items() if name != _READY}


def _concession(position: Position[Board]) -> wire_pb2.SignedData:
    data = statement.statement_data(winner=1 - position.me)
    return wire_pb2.SignedData(data=data, signatures=[position.sign(statement.TOPIC, data)])
