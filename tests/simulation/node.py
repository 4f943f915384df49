"""A node with a mempool and a miner, in front of the game's real on-chain rules."""

from channel import ledger
from channel.engine.seat import ChainView
from gsp.jsontext import loads
from gsp.testing import LocalChain

MAX_VALUE_BYTES = 2048


class Node:
    def __init__(self, game):
        self.game_id = game.game_id
        self.chain = LocalChain(game, check=False)
        self.mempool = {}
        """The moves that wait, by txid, the oldest first."""
        self.blocks = []
        self.channel_id = None
        self.channel = None
        self._values = {}

    @property
    def height(self):
        return self.chain.height

    @property
    def result(self):
        return ledger.show_result(self.chain.db, self.channel_id)

    def view(self):
        return ChainView(*self.chain.tip, self.channel)

    def send(self, name, value):
        """The txid, or None if the value is too long."""
        if len(value.encode()) > MAX_VALUE_BYTES:
            return None
        move = self.chain.move(name, loads(value)["g"][self.game_id])
        self.mempool[move.txid], self._values[move.txid] = move, (name, value)
        return move.txid

    def pending_txid(self, name, value):
        return next((txid for txid in self.mempool if self._values[txid] == (name, value)), None)

    def mine(self, txids):
        self.blocks.append(self.chain.mine([self.mempool.pop(txid) for txid in txids]))
        self._refresh()

    def detach(self, depth):
        """The moves of those blocks go back to the mempool, and are returned."""
        moves = [move for block in self.blocks[-depth:] for move in block.moves]
        del self.blocks[-depth:]
        self.chain.detach(depth)
        self.mempool = {move.txid: move for move in moves} | self.mempool
        self._refresh()
        return moves

    def _refresh(self):
        self.channel = ledger.find(self.chain.db, self.channel_id)
