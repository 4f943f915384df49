"""A Xayaships player without scruples."""

import hashlib

from channel.player import Decision, Notes, Player, Position
from gsp import Json
from ships import moves
from ships.board import Board, Phase
from ships.fleet import board_text
from ships.player import Shoot
from ships.rules import ShipsRules
from ships.transitions import position_hash


class Rogue(Player[Board]):
    """Commits to any `fleet`, calls a hit on the cells `denied` a miss, and never concedes."""

    def __init__(self, rules: ShipsRules, fleet: int, denied: int = 0) -> None:
        super().__init__(rules)
        self._fleet = fleet
        self._denied = denied

    def obey(self, order: object, notes: Notes, position: Position[Board] | None) -> Decision:
        return Decision(moves.shot(order.cell)) if isinstance(order, Shoot) else Decision()

    def decide(self, position: Position[Board]) -> Decision:
        board, salt, seed = position.state, position.secret("salt"), position.secret("seed")
        commitment = position_hash(self._fleet, salt)
        match board.phase:
            case Phase.FIRST_COMMITMENT:
                return Decision(moves.first_commitment(commitment, hashlib.sha256(seed).digest()))
            case Phase.SECOND_COMMITMENT:
                return Decision(moves.second_commitment(commitment, seed))
            case Phase.SEED_REVEAL:
                return Decision(moves.seed_reveal(seed))
            case Phase.ANSWER if board.current_shot is not None:
                admitted = self._fleet & ~self._denied
                return Decision(moves.reply(hit=bool(admitted >> board.current_shot & 1)))
            case Phase.SECOND_REVEAL:
                return Decision(moves.position_reveal(self._fleet, salt))
            case _:
                return Decision()

    def closing_move(self, position: Position[Board]) -> Json | None:
        return None

    def show(self, notes: Notes, position: Position[Board] | None) -> dict[str, Json]:
        return {"myships": board_text(self._fleet)}
