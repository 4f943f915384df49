"""The players of a scenario. Each has a name, a key, and a daemon that can be stopped."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic

from channel.daemon.driver import SeatDriver
from channel.daemon.host import Host, HostSettings, running_host
from channel.encoding import from_base64
from channel.engine.seat import Match
from channel.errors import BadCommand
from channel.journal import Journal
from channel.keys import REGTEST
from channel.player import Player
from channel.proofs import parse_proof
from channel.rules import STATE_TOPIC, Pairing, State
from channel.wire_pb2 import BroadcastMessage
from gsp import Json
from regtest.harness.expecting import ScenarioFailed, until


class Actor(ABC, Generic[State]):
    """A subclass says how its daemon is run and spoken to."""

    def __init__(self, name: str, player: Player[State], settings: HostSettings) -> None:
        self.name = name
        self.player = player
        self.settings = settings
        self.channel_id = ""
        self.running = False
        self._stack = contextlib.AsyncExitStack()

    async def new_address(self) -> str:
        """For its daemon to sign with, in one channel."""
        journal = Journal(self.settings.datadir, self.player.rules, REGTEST)
        with contextlib.closing(journal):
            return journal.new_key().address(REGTEST)

    async def start(self, channel_id: str | None = None) -> None:
        """Start its daemon, by default on the channel that it had before."""
        await self.stop()
        self.channel_id = channel_id or self.channel_id
        await self._launch(self._stack)
        self.running = True
        await self.sees(lambda shown: "blockhash" in shown, "the chain")

    async def stop(self) -> None:
        """If its daemon is a process, this is a SIGKILL."""
        self.running = False
        await self._stack.aclose()

    @abstractmethod
    async def _launch(self, stack: contextlib.AsyncExitStack) -> None:
        """Start the daemon, and leave on `stack` whatever ends it."""

    @abstractmethod
    async def show(self) -> Json:
        """What the daemon's `getcurrentstate` gives."""

    @abstractmethod
    async def order(self, order: object) -> None:
        """Have the daemon carry out an order, as `Player.obey` takes it."""

    async def state(self) -> State | None:
        """The latest state that it knows, while it has a game."""
        current = (await self.show()).get("current")
        if current is None or len(current["meta"]["participants"]) < 2:
            return None
        return self.player.rules.decode(from_base64(current["state"]["base64"]))

    async def seat(self) -> int:
        """0 or 1."""
        participants = (await self.show())["current"]["meta"]["participants"]
        return [each["name"] for each in participants].index(self.name)

    async def sees(self, condition: Callable[[Json], object], what: str) -> None:
        """Wait until what it shows meets `condition`."""

        async def look() -> object:
            return condition(await self.show())

        await until(look, f"{self.name} to see {what}")

    async def its_turn(self) -> State:
        """Wait until the game waits for an order to it."""

        async def look() -> tuple[State] | None:
            state = await self.state()
            if state is None or self.player.rules.whose_turn(state) != await self.seat():
                return None
            return (state,)

        return (await until(look, f"{self.name}'s turn"))[0]

    def _refused(self, order: object, reason: object) -> ScenarioFailed:
        return ScenarioFailed(f"{self.name}'s daemon refused {order!r}: {reason}")


class LocalActor(Actor[State]):
    """Its daemon runs on the scenario's own event loop, where a script can look inside."""

    host: Host[State]
    driver: SeatDriver[State]

    async def _launch(self, stack: contextlib.AsyncExitStack) -> None:
        hosting = running_host(lambda _: self.player, self.settings)
        self.host = await stack.enter_async_context(hosting)
        self.driver = self.host.sit(self.channel_id, self.name)

    async def show(self) -> Json:
        return self.driver.show()

    async def order(self, order: object) -> None:
        try:
            await self.driver.order(order)
        except BadCommand as refusal:
            raise self._refused(order, refusal) from None

    @property
    def pairing(self) -> Pairing[State]:
        return self._match().pairing

    def proof(self) -> bytes:
        """Its latest, as a dispute takes it."""
        return self._match().best.encoded

    def forge(self, move: bytes, state: State) -> bytes:
        """Its latest proof, with a duly signed claim that `move` leads to `state`."""
        pairing, data = self.pairing, self.player.rules.encode(state)
        [address] = [each.address for each in pairing.meta.participants if each.name == self.name]
        key = self.driver.keeper.key_for(address)
        assert key is not None  # It came from `new_address`.
        proof = parse_proof(self.proof())
        claim = proof.transitions.add(move=move).new_state
        claim.data = data
        claim.signatures.append(key.sign(pairing.text_to_sign(STATE_TOPIC, data)))
        return proof.SerializeToString()

    async def broadcast(self, proof: bytes) -> None:
        """Send any proof to the relay, behind its daemon's back."""
        assert self.host.relay is not None
        message = BroadcastMessage(reinit=self.pairing.meta.reinit, proof=parse_proof(proof))
        await self.host.relay.send(self.channel_id, message.SerializeToString())

    def _match(self) -> Match[State]:
        if self.driver.seat.match is None:
            raise ScenarioFailed(f"{self.name} has no game")
        return self.driver.seat.match
