"""The game's moves that wait for a block."""

from collections.abc import Iterable, Sequence

from gsp.game import Move
from gsp.notifications import Step


class Mempool:
    """Moves by transaction, in the order that the node will most likely mine them."""

    def __init__(self) -> None:
        self._transactions: dict[str, list[Move]] = {}
        self._just_mined: set[str] = set()

    def __bool__(self) -> bool:
        return bool(self._transactions)

    def moves(self) -> list[Move]:
        return [move for moves in self._transactions.values() for move in moves]

    def add(self, moves: Iterable[Move]) -> None:
        """Note moves. Those of a transaction that is known already take its place."""
        transactions: dict[str, list[Move]] = {}
        for move in moves:
            # Blocks may come over another connection, and overtake their own moves.
            if move.txid not in self._just_mined:
                transactions.setdefault(move.txid, []).append(move)
        self._transactions |= transactions

    def follow(self, steps: Sequence[Step]) -> None:
        """Mined moves leave, and those of a detached block come back."""
        self._just_mined = set()
        for attach, block, _ in steps:
            for move in block.moves:
                if attach:
                    self._just_mined.add(move.txid)
                    self._transactions.pop(move.txid, None)
                else:
                    self._just_mined.discard(move.txid)
            if not attach:
                self.add(block.moves)

    def keep_only(self, txids: Iterable[str]) -> None:
        """Take the node's word for which transactions wait, and in what order."""
        known = self._transactions
        self._transactions = {txid: known[txid] for txid in txids if txid in known}
