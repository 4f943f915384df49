"""A regtest chain as a scenario handles it: block by block, with everyone keeping up."""

import dataclasses
from collections.abc import Awaitable, Callable, Sequence

from channel.daemon.wallet import Wallet
from channel.keys import REGTEST, Key
from channel.moves import name_value
from gsp import Block, Database, Game, Json, Move
from gsp.rpc_client import RpcClient
from regtest.harness.expecting import expect, until

# Core gives up on the transactions of all but the last 10 blocks that it takes back.
_FORGETTING_DEPTH = 10

_DEEDS = {
    "c": "opens a channel",
    "j": "asks to join it",
    "a": "asks to abort it",
    "l": "concedes",
    "w": "closes it with the loser's statement",
    "d": "files a dispute",
    "r": "puts a proof on chain",
}


class Witness:
    """Notes the moves that a GSP is given, so that a story tells what really was mined."""

    def __init__(self, game: Game) -> None:
        self.blocks: dict[str, Block] = {}

        def apply(db: Database, block: Block) -> None:
            self.blocks[block.hash] = block
            game.apply(db, block)

        self.game = dataclasses.replace(game, apply=apply)


class Chain:
    def __init__(
        self,
        node: RpcClient,
        gsp: RpcClient,
        witness: Witness,
        tell: Callable[[str], object],
        catch_up: Callable[[str], Awaitable[None]],
    ) -> None:
        self.wallet = Wallet(node)
        self.gsp = gsp
        self.deeds = dict(_DEEDS)
        """How to tell of each kind of move."""
        self._witness = witness
        self._tell = tell
        self._catch_up = catch_up

    async def register(self, name: str) -> None:
        await self.wallet.call("name_register", f"p/{name}", "{}")

    async def send(self, name: str, move: Json) -> str:
        """Put a move into the mempool, and give its txid."""
        return await self.wallet.submit(name, name_value(self._witness.game.game_id, move))

    async def mine(self, count: int = 1) -> list[Move]:
        """Give the game's moves in these blocks. Each daemon reacts to one before the next."""
        moves: list[Move] = []
        for _ in range(count):
            [block_hash] = await self.wallet.call("generatetoaddress", 1, _fresh_address())
            moves += await self._mined(block_hash)
        return moves

    async def mine_only(self, *txids: str) -> list[Move]:
        """One block, which leaves all other transactions in the mempool."""
        block = await self.wallet.call("generateblock", _fresh_address(), list(txids))
        return await self._mined(block["hash"])

    async def mine_next(self, what: str) -> list[Move]:
        """Wait, without a block, until some daemon sends a transaction. Then mine it."""
        await until(self.mempool, what)
        return await self.mine()

    async def mempool(self) -> list[str]:
        return list(await self.wallet.call("getrawmempool"))

    async def tip(self) -> str:
        return str(await self.wallet.call("getbestblockhash"))

    async def reorg(self, block_hash: str, *, lose_transactions: bool = False) -> None:
        """Take a block back, with all above it. Its transactions return to the mempool, or not."""
        if lose_transactions:
            await self.mine(_FORGETTING_DEPTH)
        await self.wallet.call("invalidateblock", block_hash)
        await self._settled(await self.tip())

    async def ask(self, method: str, *params: Json) -> Json:
        """One query of the GSP."""
        return await self.gsp.call(method, list(params))

    async def channel(self, channel_id: str) -> Json:
        """As the GSP shows it, or None."""
        return (await self.ask("getchannel", channel_id))["channel"]

    async def result(self, channel_id: str) -> Json:
        """As the GSP shows it, or None."""
        return (await self.ask("getresult", channel_id))["result"]

    async def ending(
        self, channel_id: str, winner: str | None, reasons: Sequence[str], blocks: int = 30
    ) -> Json:
        """Mine until the channel closes, and fail unless the GSP has this winner and a reason."""
        for _ in range(blocks):
            if await self.channel(channel_id) is None:
                break
            await self.mine()
        result = await self.result(channel_id)
        expect(result is not None, True, f"whether the game has a result within {blocks} blocks")
        found = None if result["winner"] is None else result["players"][result["winner"]]
        verdict = "a draw" if found is None else f"{found} won"
        self._tell(f"The GSP says: {verdict} ({result['reason']}), in block {result['height']}.")
        expect(found, winner, "the winner")
        if result["reason"] not in reasons:
            expect(result["reason"], " or ".join(reasons), "the reason for the result")
        return result

    async def _mined(self, block_hash: str) -> list[Move]:
        await self._settled(block_hash)
        block = self._witness.blocks[block_hash]
        for move in block.moves:
            kind = next(iter(move.data), "") if isinstance(move.data, dict) else ""
            self._tell(
                f"  block {block.height}: {move.name} {self.deeds.get(kind, 'sends a move')}"
            )
        return list(block.moves)

    async def _settled(self, tip: str) -> None:
        async def gsp_is_there() -> bool:
            status = await self.gsp.call("getnullstate")
            return bool(status.get("blockhash") == tip and status["state"] == "up-to-date")

        await until(gsp_is_there, "the GSP to follow the chain")
        await self._catch_up(tip)


def _fresh_address() -> str:
    """To the same address, Core would build an invalidated block again, and refuse it."""
    return Key.generate().address(REGTEST)
