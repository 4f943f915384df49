"""Signed chat beside a game: boxed between its players, and in the open among spectators."""

import base64
import contextlib
import hashlib
import json
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from nacl.exceptions import CryptoError
from nacl.public import Box, PrivateKey, PublicKey

from channel import BadCommand, Host, Pairing, Participant, PeerFault, RelayUnavailable
from gsp import Json, SetupError
from tabletop.table import Table
from tabletop.terms import LONGEST_NAME, check_text

LONGEST_LINE = 500
KEPT_LINES = 200
"""For the players, and as many for the spectators."""

_TOPIC = "chat"
_LONGEST_MESSAGE = 16 * 1024


class _Envelope(NamedTuple):
    name: str
    address: str
    sent: float
    box_key: str
    """A player's. It is in each message, and a message without a body only announces it."""
    body: str

    def encode(self) -> bytes:
        return json.dumps(self).encode()


class Chat:
    """One person's side of it. Nothing is stored: the lines last as long as the relay has them."""

    def __init__(
        self,
        host: Host[Table],
        pairing: Pairing[Table],
        name: str,
        secret: bytes,
        on_change: Callable[[], None],
    ) -> None:
        self._host = host
        self._pairing = pairing
        self._name = name
        self._on_change = on_change
        self._me = pairing.meta.index_of(name)
        self._room = hashlib.sha256(b"chat" + pairing.meta.reinit).hexdigest()
        self._spectators_address = ""
        self._box_key = PrivateKey(secret)
        self._box: Box | None = None
        self._unsent: deque[str] = deque()
        self._players: dict[_Envelope, Json] = {}
        self._spectators: dict[_Envelope, Json] = {}

    @property
    def spectators_lines(self) -> list[Json]:
        return list(self._spectators.values())

    def lines(self, game_over: bool) -> list[Json]:
        """The players see the spectators' lines only when the game is over."""
        hidden = self._me is not None and not game_over
        lines = [*self._players.values(), *(() if hidden else self._spectators.values())]
        return sorted(lines, key=lambda line: line["time"])

    async def say(self, text: str) -> None:
        """A player's line waits until the opponent has come to the chat."""
        line = self._sendable("a chat line", text, LONGEST_LINE)
        if self._me is None:
            await self.say_as_spectator(self._name, line)
        elif self._box is not None:
            await self._send_boxed(self._box, line)
        elif len(self._unsent) < KEPT_LINES:
            self._unsent.append(line)
        else:
            raise BadCommand("the opponent has not come to the chat")

    async def say_as_spectator(self, name: str, text: str) -> None:
        name = self._sendable("a name", name, LONGEST_NAME)
        line = self._sendable("a chat line", text, LONGEST_LINE)
        if self._pairing.meta.index_of(name) is not None:
            raise BadCommand("that name is a player's. Choose another")
        if not self._spectators_address:
            self._spectators_address = self._host.journal.new_key().address(self._pairing.network)
        await self._publish(_Envelope(name, self._spectators_address, time.time(), "", line))

    def _sendable(self, what: str, text: str, longest: int) -> str:
        line = " ".join(text.split())
        try:
            check_text(what, line, longest)
        except PeerFault as fault:
            raise BadCommand(str(fault)) from None
        if not line:
            raise BadCommand(f"{what} cannot be empty")
        if self._host.relay is None:
            raise BadCommand("chat needs a relay")
        return line

    async def listen(self) -> None:
        """Until it is cancelled."""
        if self._host.relay is None:
            return
        async for item in self._host.relay.listen(self._room):
            knew_key = self._box is not None
            if isinstance(item, bytes):
                with contextlib.suppress(ValueError, TypeError, RecursionError):
                    self._take(item)
            reconnected_or_met = not isinstance(item, bytes) or (self._box and not knew_key)
            if self._me is not None and reconnected_or_met:
                with contextlib.suppress(BadCommand, SetupError):  # It is tried on reconnecting.
                    await self._greet()

    async def _greet(self) -> None:
        await self._send("")
        while self._box is not None and self._unsent:
            await self._send_boxed(self._box, self._unsent[0])
            self._unsent.popleft()

    async def _send_boxed(self, box: Box, line: str) -> None:
        await self._send(base64.b64encode(box.encrypt(line.encode())).decode())

    async def _send(self, body: str) -> None:
        assert self._me is not None
        name, address = self._pairing.meta.participants[self._me]
        box_key = bytes(self._box_key.public_key).hex()
        await self._publish(_Envelope(name, address, time.time(), box_key, body))

    async def _publish(self, envelope: _Envelope) -> None:
        assert self._host.relay is not None
        data = envelope.encode()
        text = self._pairing.text_to_sign(_TOPIC, data)
        signature = await self._host.sign(envelope.address, text)
        try:
            await self._host.relay.send(self._room, signature + data)
        except RelayUnavailable as error:
            raise BadCommand(f"the line was not sent: {error}") from None

    def _take(self, message: bytes) -> None:
        """Raises ValueError or TypeError for junk."""
        if len(message) > _LONGEST_MESSAGE:
            return
        signature, data = message[:65], message[65:]
        envelope = _Envelope(*json.loads(data))
        if list(map(type, envelope)) != [str, str, float, str, str] or not 0 < envelope.sent < 1e11:
            return
        # A spectator signs with a key of their own, and a player with the one that is on chain.
        author, meta = Participant(envelope.name, envelope.address), self._pairing.meta
        is_player = meta.index_of(author.name) is not None
        alone = Pairing(
            self._pairing.rules,
            self._pairing.network,
            self._pairing.channel_id,
            meta._replace(participants=(author,)),
        )
        if (is_player and author not in meta.participants) or author.address == "invalid":
            return
        if alone.signers(_TOPIC, data, [signature]):
            with contextlib.suppress(CryptoError, PeerFault):
                self._read(envelope, is_player)

    def _read(self, envelope: _Envelope, is_player: bool) -> None:
        if not is_player:
            self._keep(self._spectators, envelope, envelope.body)
        elif self._me is not None:
            if envelope.name != self._name and self._box is None:
                self._box = Box(self._box_key, PublicKey(bytes.fromhex(envelope.box_key)))
            if envelope.body and self._box is not None:
                text = self._box.decrypt(base64.b64decode(envelope.body)).decode()
                self._keep(self._players, envelope, text)

    def _keep(self, lines: dict[_Envelope, Json], envelope: _Envelope, text: str) -> None:
        check_text("a name", envelope.name, LONGEST_NAME)
        check_text("a chat line", text, LONGEST_LINE)
        lines[envelope] = {
            "name": envelope.name,
            "address": envelope.address,
            "spectator": lines is self._spectators,
            "time": envelope.sent,
            "text": text,
        }
        if len(lines) > KEPT_LINES:
            del lines[next(iter(lines))]
        self._on_change()
