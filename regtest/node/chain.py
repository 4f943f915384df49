"""Every change to the chain and the mempool. Each is stored whole, and only then announced."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from gsp.storage import Database
from regtest.node.blocks import Block, Blocks
from regtest.node.ledger import Ledger, Transaction
from regtest.node.publisher import ATTACH, DETACH, Publisher
from regtest.node.store import all_or_nothing

# Core's `invalidateblock` returns the transactions of this many blocks to the mempool.
_RESTORED_BLOCKS = 10


class Chain:
    def __init__(self, db: Database, publisher: Publisher) -> None:
        self.blocks = Blocks(db)
        self.ledger = Ledger(db)
        self.arrival = asyncio.Event()  # Set whenever a transaction enters the mempool.
        self._db = db
        self._publisher = publisher
        self._announcements: list[Callable[[], None]] = []

    def submit(self, transaction: Transaction) -> None:
        with self._change():
            self.ledger.add(transaction)
            self._announce_pending(transaction)

    def mine(self, count: int) -> list[str]:
        """Mine `count` blocks. The first takes the whole mempool."""
        with self._change():
            return [self._mine(self.ledger.mempool()) for _ in range(count)]

    def mine_only(self, transactions: list[Transaction]) -> str:
        with self._change():
            return self._mine(transactions)

    def invalidate(self, block: Block) -> None:
        if block.parent is None:
            return
        with self._change():
            self.blocks.invalidate(block)
            for depth in range(self.blocks.tip().height - block.height + 1 if block.active else 0):
                undone = self._detach(self.blocks.tip())
                self._repair_mempool(undone, restored=undone if depth < _RESTORED_BLOCKS else [])
            self._switch_to_best()

    def reconsider(self, block: Block) -> None:
        with self._change():
            self.blocks.reconsider(block)
            self._switch_to_best()

    @contextmanager
    def _change(self) -> Iterator[None]:
        try:
            with all_or_nothing(self._db):
                yield
            for announce in self._announcements:
                announce()
        finally:
            self._announcements.clear()

    def _mine(self, transactions: list[Transaction]) -> str:
        block = self.blocks.extend()
        if transactions:
            self.ledger.include(block.hash, transactions)
            self.ledger.set_height(block.hash, block.height)
        self._announce_block(ATTACH, block, transactions)
        return block.hash

    def _switch_to_best(self) -> None:
        route = self.blocks.route(self.blocks.tip(), self.blocks.best())
        undone_by_block = [self._detach(block) for block in route.detach]
        undone = [tx for transactions in reversed(undone_by_block) for tx in transactions]
        confirmed = [tx for block in route.attach for tx in self._attach(block)]
        self._repair_mempool(undone + confirmed, restored=undone)

    def _attach(self, block: Block) -> list[Transaction]:
        return self._move(ATTACH, block, block.height)

    def _detach(self, block: Block) -> list[Transaction]:
        return self._move(DETACH, block, None)

    def _move(self, kind: str, block: Block, height: int | None) -> list[Transaction]:
        self.blocks.set_active(block, kind == ATTACH)
        self.ledger.set_height(block.hash, height)
        transactions = self.ledger.in_block(block.hash)
        self._announce_block(kind, block, transactions)
        return transactions

    def _repair_mempool(self, changed: list[Transaction], restored: list[Transaction]) -> None:
        self.ledger.restore(restored)
        self.ledger.drop_unminable({tx.name for tx in changed}, self.blocks.tip().height)
        for transaction in restored:
            if self.ledger.pending(transaction.txid):
                self._announce_pending(transaction)

    def _announce_block(self, kind: str, block: Block, transactions: list[Transaction]) -> None:
        self._announcements.append(partial(self._publisher.block, kind, block, transactions))

    def _announce_pending(self, transaction: Transaction) -> None:
        self._announcements += [partial(self._publisher.pending, transaction), self.arrival.set]
