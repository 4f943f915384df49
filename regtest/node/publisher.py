"""Publishes blocks and pending moves over ZeroMQ, on one socket so that they stay in order."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import zmq

from gsp.storage import Database
from regtest.node.blocks import Block
from regtest.node.ledger import Transaction
from regtest.node.payloads import block_payload, move_payloads

ATTACH = "game-block-attach"
DETACH = "game-block-detach"
_PENDING = "game-pending-move"

# A subscriber that falls further behind loses messages. Core's default is 1,000.
HIGH_WATER_MARK = 10_000


class Publisher:
    def __init__(self, socket: zmq.Socket[bytes]) -> None:
        self.address = socket.getsockopt_string(zmq.LAST_ENDPOINT)
        self.tracked_games: set[str] = set()
        self._socket = socket
        self._sent: Counter[str] = Counter()

    def block(self, kind: str, block: Block, transactions: list[Transaction]) -> None:
        for game in sorted(self.tracked_games):
            self.block_for(game, kind, block, transactions)

    def block_for(
        self, game: str, kind: str, block: Block, transactions: list[Transaction], token: str = ""
    ) -> None:
        self._send(kind, game, block_payload(game, block, transactions, token))

    def pending(self, transaction: Transaction) -> None:
        for game, payload in sorted(move_payloads(transaction).items()):
            if game in self.tracked_games:
                self._send(_PENDING, game, payload)

    def _send(self, kind: str, game: str, payload: str) -> None:
        topic = f"{kind} json {game}"
        sequence = (self._sent[topic] % 2**32).to_bytes(4, "little")
        self._socket.send_multipart([topic.encode(), payload.encode(), sequence])
        self._sent[topic] += 1


@contextmanager
def publishing(db: Database) -> Iterator[Publisher]:
    """Publish at the last run's address if it is free, so that subscribers outlive a restart."""
    with zmq.Context() as context, context.socket(zmq.PUB) as socket:
        socket.setsockopt(zmq.LINGER, 0)
        socket.setsockopt(zmq.SNDHWM, HIGH_WATER_MARK)
        any_port = "tcp://127.0.0.1:*"
        try:
            socket.bind(db.execute("SELECT value FROM settings WHERE name = 'zmq'").get or any_port)
        except zmq.ZMQError:
            socket.bind(any_port)
        publisher = Publisher(socket)
        db.execute("REPLACE INTO settings VALUES ('zmq', ?)", (publisher.address,))
        yield publisher
