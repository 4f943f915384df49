"""What a player does on chain before and after a game: names, channels and results."""

import asyncio
from collections.abc import Callable
from typing import Generic

from channel import moves
from channel.daemon.checks import check_gsp, name_status, wallet_problems
from channel.daemon.host import Host
from channel.ledger import Channel
from channel.rules import State
from gsp import Json, RpcError, SetupError
from gsp.rpc_client import RpcClient, RpcUnavailable
from gsp.rpc_errors import METHOD_NOT_FOUND

_RETRY_SECONDS = 0.2
_CATCH_UP_SECONDS = 0.05


class GspAway(SetupError):
    def __init__(self, error: RpcUnavailable) -> None:
        super().__init__(f"{error}. Start the GSP, or correct its URL.")


class Queries:
    """Questions to a GSP. A refusal is a SetupError."""

    def __init__(self, gsp: RpcClient) -> None:
        self.gsp = gsp

    async def next_block(self, known: str) -> str:
        """The tip, once it is no longer `known`. It waits for a GSP that is away."""
        reply = await self.until(lambda reply: reply.get("blockhash", "") != known, "getnullstate")
        return str(reply.get("blockhash", ""))

    async def knows(self, method: str) -> bool:
        """Whether the GSP has a query. The C++ one has but a few."""
        try:
            await self.gsp.call(method, [])
        except RpcError as error:
            return error.code != METHOD_NOT_FOUND
        except RpcUnavailable as error:
            raise GspAway(error) from None
        return True

    async def until(self, condition: Callable[[Json], object], method: str, *params: Json) -> Json:
        """The first reply to a GSP query that meets `condition`. It asks again at each block."""
        while True:
            try:
                reply = await self.gsp.call(method, list(params))
                if condition(reply):
                    return reply
                await self.gsp.call("waitforchange", [reply.get("blockhash", "")])
            except RpcUnavailable:
                await asyncio.sleep(_RETRY_SECONDS)
            except RpcError as error:
                raise self._refused(method, error) from None

    async def ask(self, method: str, *params: Json) -> Json:
        """One query of the GSP."""
        try:
            return await self.gsp.call(method, list(params))
        except RpcUnavailable as error:
            raise GspAway(error) from None
        except RpcError as error:
            raise self._refused(method, error) from None

    def _refused(self, method: str, error: RpcError) -> SetupError:
        return SetupError(f"{self.gsp.name} refused {method}: {error}")


class Lobby(Queries, Generic[State]):
    """Every method raises SetupError, with the cause and the cure, when it cannot be done."""

    def __init__(self, host: Host[State]) -> None:
        super().__init__(host.gsp)
        self._host = host
        self._wallet = host.wallet

    async def check_gsp(self) -> None:
        """That it answers, and follows our game, chain and rule set."""
        await self.ask("getnullstate")
        try:
            await check_gsp(self.gsp, self._host.journal.rules, self._host.engine.network)
        except RpcUnavailable as error:
            raise GspAway(error) from None

    async def is_registered(self, name: str) -> bool:
        return await name_status(self._wallet, name) is not None

    async def register(self, name: str) -> str:
        return str(await self._wallet.call("name_register", f"p/{name}", "{}"))

    async def signing_address(self, name: str, *, wallet_key: bool = False) -> str:
        """A fresh address for one channel, once nothing is found that would lose the game."""
        address = await self._wallet.call("getnewaddress", "", "legacy") if wallet_key else None
        if problems := await wallet_problems(self._wallet, name, address):
            raise SetupError(" Also, ".join(problems))
        return address or self._host.journal.new_key().address(self._host.engine.network)

    async def send(self, name: str, move: Json) -> str:
        value = moves.name_value(self._host.journal.rules.game_id, move)
        return await self._wallet.submit(name, value)

    async def create(self, name: str, *, wallet_key: bool = False) -> str:
        """The id that the channel will have once the move is mined."""
        address = await self.signing_address(name, wallet_key=wallet_key)
        return await self.send(name, moves.create_move(address))

    async def join(self, name: str, channel_id: str, *, wallet_key: bool = False) -> str:
        channel = await self.unjoined(channel_id)
        if channel.meta.index_of(name) is not None:
            raise SetupError(f"{name!r} opened this channel. Join it under another name.")
        address = await self.signing_address(name, wallet_key=wallet_key)
        return await self.send(name, moves.join_move(channel_id, address))

    async def abort(self, name: str, channel_id: str) -> str:
        channel = await self.unjoined(channel_id)
        if channel.meta.index_of(name) is None:
            creator = channel.meta.participants[0].name
            raise SetupError(f"only {creator!r}, who opened this channel, can abort it.")
        return await self.send(name, moves.abort_move(channel_id))

    async def unjoined(self, channel_id: str) -> Channel:
        channel = await self.channel(channel_id)
        if channel is None:
            raise SetupError(
                f"there is no channel {channel_id}: it is not mined yet, or it has closed."
            )
        if channel.joined:
            raise SetupError("this channel has two players already.")
        return channel

    async def channel(self, channel_id: str) -> Channel | None:
        shown = (await self.ask("getchannel", channel_id))["channel"]
        return None if shown is None else Channel.from_json(shown)

    async def result(self, channel_id: str) -> Json:
        """Waits until the GSP has the channel's result."""
        reply = await self.until(lambda reply: reply["result"], "getresult", channel_id)
        return reply["result"]

    async def known_result(self, channel_id: str) -> Json:
        """None while there is none, and from a GSP that keeps no results."""
        if not await self.knows("getresult"):
            return None
        return (await self.ask("getresult", channel_id))["result"]

    async def mined(self, *txids: str) -> int:
        """Waits until these have left the mempool, and the GSP has caught up. Gives its height."""
        while True:
            tip = await self.until(lambda reply: "height" in reply, "getnullstate")
            mempool = await self._wallet.mempool()
            if mempool is None or mempool[0] != tip["blockhash"]:
                await asyncio.sleep(_CATCH_UP_SECONDS)
            elif mempool[1].isdisjoint(txids):
                return int(tip["height"])
            else:
                await self.next_block(tip["blockhash"])

    async def pending(self, name: str) -> list[str]:
        """The txids of a name's moves that wait in the mempool."""
        return [move["txid"] for move in await self._wallet.call("name_pending", f"p/{name}")]
