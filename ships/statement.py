"""The winner statement, with which a loser concedes under the `statement` rules."""

from msgspec.structs import replace

from channel import wire_pb2
from channel.encoding import parse_message
from channel.errors import IllegalMove
from channel.rules import Pairing
from ships import board_pb2
from ships.board import Board, Phase
from ships.transitions import mover_in

TOPIC = "winnerstatement"


def statement_data(winner: int) -> bytes:
    return board_pb2.WinnerStatement(winner=winner).SerializeToString()


def stated_winner(pairing: Pairing[Board], signed: wire_pb2.SignedData) -> int:
    """The winner that a valid statement names."""
    return _checked(pairing, signed)[0]


def without_spare_signatures(pairing: Pairing[Board], statement: bytes) -> bytes:
    signed = wire_pb2.SignedData.FromString(statement)
    signature = _checked(pairing, signed)[1]
    return wire_pb2.SignedData(data=signed.data, signatures=[signature]).SerializeToString()


def concede(board: Board, move: board_pb2.WinnerStatementMove, pairing: Pairing[Board]) -> Board:
    mover_in(board, "a winner statement", Phase.WINNER_DETERMINED)
    if stated_winner(pairing, move.statement) != board.winner:
        raise IllegalMove("the statement names the wrong winner")
    return replace(board, turn=None, statement=move.statement.SerializeToString())


def _checked(pairing: Pairing[Board], signed: wire_pb2.SignedData) -> tuple[int, bytes]:
    """The winner, and the loser's signature."""
    statement = parse_message(board_pb2.WinnerStatement, signed.data)
    if not statement.HasField("winner") or statement.winner > 1:
        raise IllegalMove("the statement names no player")
    signature = pairing.signers(TOPIC, signed.data, signed.signatures).get(1 - statement.winner)
    if signature is None:
        raise IllegalMove("the loser did not sign the statement")
    return statement.winner, signature
