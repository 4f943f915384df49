"""The ZeroMQ connection over which the node tells of blocks and pending moves."""

import logging
from collections.abc import Collection
from typing import NamedTuple

import zmq
import zmq.asyncio

from gsp.errors import SetupError
from gsp.game import Move
from gsp.notifications import Step, parse_pending, parse_step

_HANDSHAKE_MS = 1000
# One batch is one transaction. This many bytes are some 3,000 empty blocks, or 500 full moves.
_BATCH_BYTES = 1024 * 1024

_log = logging.getLogger(__name__)


class Batch(NamedTuple):
    """What has arrived, in order."""

    steps: list[Step]
    pending: list[tuple[Move, ...]]


class Subscription:
    """It may miss, repeat or overhear anything. Whoever reads it must check what fits."""

    def __init__(self, game_id: str) -> None:
        self.addresses: frozenset[str] = frozenset()
        self._attach = f"game-block-attach json {game_id}".encode()
        self._detach = f"game-block-detach json {game_id}".encode()
        self._pending = f"game-pending-move json {game_id}".encode()
        self._context = zmq.asyncio.Context()
        self._socket = self._context.socket(zmq.SUB)

    def close(self) -> None:
        self._context.destroy(linger=0)

    async def connect(self, addresses: Collection[str]) -> None:
        """Start afresh, and wait a moment for the node. One that is away is tried on and on."""
        self._socket.close(linger=0)
        self._socket = socket = self._context.socket(zmq.SUB)
        self.addresses = frozenset(addresses)
        # No limit here, so that the node never reaches its own and drops a block.
        socket.set(zmq.RCVHWM, 0)
        socket.set(zmq.TCP_KEEPALIVE, 1)
        for topic in (self._attach, self._detach, self._pending):
            socket.subscribe(topic)
        monitor = socket.get_monitor_socket(zmq.EVENT_HANDSHAKE_SUCCEEDED)
        try:
            for address in self.addresses:
                self._connect(address)
            for _ in self.addresses:
                if await monitor.poll(_HANDSHAKE_MS):
                    await monitor.recv_multipart()
        finally:
            socket.disable_monitor()
            monitor.close(linger=0)

    async def receive(self, timeout: float) -> Batch:
        """Whatever is there, as soon as anything is, or nothing after `timeout` seconds."""
        batch = Batch([], [])
        if not await self._socket.poll(max(int(timeout * 1000) + 1, 1)):
            return batch
        # The plain socket reads a waiting message several times as fast as the async one.
        plain: zmq.Socket[bytes] = zmq.Socket.shadow(self._socket.underlying)
        size = 0
        while size < _BATCH_BYTES:
            try:
                topic, *rest = plain.recv_multipart(zmq.NOBLOCK)
            except zmq.Again:
                break
            payload = rest[0] if rest else b""
            size += len(topic) + len(payload)
            self._parse(topic, payload, batch)
        return batch

    def _connect(self, address: str) -> None:
        try:
            self._socket.set(zmq.IPV6, "[" in address)
            self._socket.connect(address)
        except zmq.ZMQError as error:
            raise SetupError(
                f"the node publishes at {address!r}, which is no address to connect to ({error}). "
                "Start it with one like -zmqpubgameblocks=tcp://127.0.0.1:28332."
            ) from None

    def _parse(self, topic: bytes, payload: bytes, batch: Batch) -> None:
        # ZeroMQ matches by prefix, so the topic may be that of a game with a longer id.
        try:
            if topic in (self._attach, self._detach):
                batch.steps.append(parse_step(topic == self._attach, payload))
            elif topic == self._pending:
                batch.pending.append(parse_pending(payload))
        except ValueError as error:
            _log.warning("ignored a malformed notification: %.200s", error)
