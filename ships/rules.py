"""The two rule sets of Xayaships. They share everything but what their own classes say."""

import hashlib
from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from msgspec.structs import replace

from channel.encoding import from_base64, parse_message, to_base64
from channel.errors import IllegalMove, InvalidState, Malformed
from channel.rules import BoardRules, Outcome, Pairing
from gsp import Json
from ships import board_pb2, declaration_pb2, statement, transitions
from ships.board import Board, Phase, decode_board, encode_board

_TRANSITIONS: Mapping[str, Callable[[Board, Any], Board]] = {
    "position_commitment": transitions.commit,
    "seed_reveal": transitions.reveal_seed,
    "shot": transitions.shoot,
    "reply": transitions.reply,
    "position_reveal": transitions.reveal_position,
}


class ShipsRules(BoardRules[Board]):
    game_id = "xs"
    # The longest run of moves is a reply and a reveal, or a reveal and a winner statement.
    reply_bytes = 560

    move_type: ClassVar[type[board_pb2.BoardMove] | type[declaration_pb2.BoardMove]]
    first_blocks: ClassVar[Mapping[str, tuple[int, str]]]
    """Height and hash, by chain."""

    def opening(self, custom: bytes) -> Board:
        return Board(turn=0)

    def decode(self, data: bytes) -> Board:
        board = decode_board(data)
        if board.turn not in _possible_turns(board) or not self._has_own_ending(board):
            raise InvalidState("its fields fit no phase, or the wrong player is on turn")
        return board

    @abstractmethod
    def _has_own_ending(self, board: Board) -> bool:
        """False for a state that ends the game as only the other rule set does."""

    def encode(self, state: Board) -> bytes:
        return encode_board(state)

    def apply(self, state: Board, move: bytes, pairing: Pairing[Board]) -> Board:
        message = parse_message(self.move_type, move)
        kind = message.WhichOneof("move")
        if kind is None:
            raise IllegalMove("the move is empty")
        if kind == "winner_statement":
            return statement.concede(state, getattr(message, kind), pairing)
        return _TRANSITIONS[kind](state, getattr(message, kind))

    def shorten_move(self, move: bytes) -> bytes:
        return parse_message(self.move_type, move).SerializeToString()

    def whose_turn(self, state: Board) -> int | None:
        return state.turn

    def turn_count(self, state: Board) -> int:
        return state.turn_count

    def outcome(self, state: Board) -> Outcome | None:
        return None if state.winner is None else Outcome(state.winner)

    def show(self, state: Board) -> Json:
        return state.show()


def _possible_turns(board: Board) -> tuple[int | None, ...]:
    match board.phase:
        case Phase.SHOOT | Phase.ANSWER:
            return (0, 1)
        case Phase.FIRST_COMMITMENT | Phase.SEED_REVEAL:
            return (0,)
        case Phase.SECOND_COMMITMENT:
            return (1,)
        case Phase.SECOND_REVEAL:
            return tuple(n for n in (0, 1) if board.positions[1 - n] and not board.positions[n])
        case Phase.WINNER_DETERMINED:
            return tuple(n for n in (0, 1) if n != board.winner)
        case Phase.FINISHED:
            return (None,)
    return ()


class StatementRules(ShipsRules):
    """As the specification has it: the loser signs a statement, and the winner closes with it."""

    name = "statement"
    move_type = board_pb2.BoardMove
    first_blocks: ClassVar = {
        "main": (930_000, "0b615b33ad3b4da22af2fe53553fbcc49ae00e27ae04c1d7e275c2a76d8f87d9"),
        "test": (40_000, "74240aba644be39551e74c52eb4ffe6b63d1453c7d4cd1f6cfdee30d55354394"),
    }

    def _has_own_ending(self, board: Board) -> bool:
        return board.turn is not None or board.statement is not None

    def read_base64(self, text: str) -> bytes:
        """A `=` anywhere reads as `A`, and each of those at the end drops one decoded byte."""
        decoded = from_base64(text.replace("=", "A"))
        length = len(decoded) - (len(text) - len(text.rstrip("=")))
        if length < 0:
            raise Malformed("this base64 is all padding")
        return decoded[:length]

    def text_to_sign(self, channel_id: str, reinit: bytes, topic: str, data: bytes) -> str:
        context = f"{to_base64(reinit)}\0{topic}\0".encode()
        return hashlib.sha256(bytes.fromhex(channel_id) + context + data).hexdigest()


class DeclarationRules(ShipsRules):
    """As today's network has it: the deciding reveal ends the game, and the loser closes."""

    name = "declaration"
    move_type = declaration_pb2.BoardMove
    first_blocks: ClassVar = {
        "main": (2_960_000, "81c60638621eec528667941d954e044577f0125465ca2ba26347385d5e3aecdd"),
        "test": (112_307, "4a2497b5ce649747f9dffeab6fafd57aa928901f3b15537287359adf5ed6fb1a"),
    }

    def _has_own_ending(self, board: Board) -> bool:
        return board.statement is None and (board.winner is None or board.turn is None)

    def apply(self, state: Board, move: bytes, pairing: Pairing[Board]) -> Board:
        board = super().apply(state, move, pairing)
        return board if board.winner is None else replace(board, turn=None)


STATEMENT = StatementRules()
DECLARATION = DeclarationRules()
RULE_SETS: Mapping[str, ShipsRules] = {rules.name: rules for rules in (STATEMENT, DECLARATION)}
