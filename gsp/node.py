"""The calls that a GSP makes to a Xaya node, with their replies checked."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from gsp.errors import SetupError
from gsp.jsontext import Json
from gsp.rpc_client import Params, RpcClient
from gsp.rpc_errors import METHOD_NOT_FOUND, STILL_STARTING, RpcError, RpcUnavailable
from gsp.settings import Settings
from gsp.store import Tip
from gsp.urls import parse_endpoint

_TIMEOUT_SECONDS = 10
# No such block, and a block that is known by its header alone.
_LACKS_BLOCK = (-5, -20)
_EVERY_INTERFACE = re.compile(r"^tcp://(\*|0\.0\.0\.0|\[::\]):")


class ChainInfo(NamedTuple):
    chain: str
    tip: Tip
    downloading: bool
    """Whether the node is still working through blocks that it knows of."""


class Addresses(NamedTuple):
    """Where the node publishes."""

    blocks: str
    pending: str | None


@dataclass
class Page:
    """A run of notifications that the node has promised."""

    token: str
    last: Tip
    steps: int


class UnknownBlock(Exception):
    """The node cannot send updates from a block that it does not have."""


class Node:
    """Every call may raise RpcUnavailable, for trouble that passes, or SetupError."""

    def __init__(self, settings: Settings) -> None:
        self._host = parse_endpoint(settings.node_url, "node").url.host_subcomponent
        self._rpc = RpcClient(
            settings.node_url,
            version=settings.protocol,
            timeout=_TIMEOUT_SECONDS,
            cookie=settings.cookie,
        )
        self.name = self._rpc.name

    async def aclose(self) -> None:
        await self._rpc.close()

    async def chain_info(self) -> ChainInfo:
        match await self._call("getblockchaininfo"):
            # The chain's name becomes that of a directory.
            case {
                "chain": str(chain),
                "blocks": int(height),
                "bestblockhash": str(best),
            } as info if re.fullmatch(r"[\w-]{1,64}", chain):
                behind = info.get("headers", height) != height
                downloading = behind and info.get("initialblockdownload") is True
                return ChainInfo(chain, Tip(best, height), downloading)
        raise self._odd_reply("getblockchaininfo")

    async def block_hash(self, height: int) -> str:
        block_hash = await self._call("getblockhash", [height])
        if not isinstance(block_hash, str):
            raise self._odd_reply("getblockhash")
        return block_hash

    async def addresses(self) -> Addresses:
        found = {}
        for entry in await self._list("getzmqnotifications"):
            match entry:
                case {"type": str(kind), "address": str(address)}:
                    found[kind] = _EVERY_INTERFACE.sub(f"tcp://{self._host}:", address)
        if "pubgameblocks" not in found:
            raise SetupError(
                f"{self.name} sends no game notifications. Start it with "
                "-zmqpubgameblocks=tcp://127.0.0.1:28332, and with -zmqpubgamepending set to the "
                "same for pending moves."
            )
        return Addresses(found["pubgameblocks"], found.get("pubgamepending"))

    async def track(self, game_id: str) -> None:
        await self._call("trackedgames", ["add", game_id])

    async def mempool(self) -> list[str]:
        return [txid for txid in await self._list("getrawmempool") if isinstance(txid, str)]

    async def request_page(self, game_id: str, start: Tip, end: str | None) -> Page:
        """Ask for the steps from `start` towards `end`, or else towards the node's tip."""
        params = {"gameid": game_id, "fromblock": start.hash} | ({"toblock": end} if end else {})
        match await self._call("game_sendupdates", params):
            case {"error": True}:  # This is how Xaya X says it.
                raise UnknownBlock
            case {
                "reqtoken": str(token),
                "toblock": str(last),
                "steps": {"detach": int(detaches), "attach": int(attaches)},
            }:
                height = start.height - detaches + attaches
                return Page(token, Tip(last, height), detaches + attaches)
        raise self._odd_reply("game_sendupdates")

    async def _list(self, method: str) -> list[Json]:
        entries = await self._call(method)
        if not isinstance(entries, list):
            raise self._odd_reply(method)
        return entries

    async def _call(self, method: str, params: Params = None) -> Json:
        try:
            return await self._rpc.call(method, params)
        except RpcError as error:
            if error.code == METHOD_NOT_FOUND:
                raise SetupError(
                    f"{self.name} has no {method}, so it sends no game notifications. "
                    "Use a Xaya node that is built with ZeroMQ and run with -zmqpubgameblocks."
                ) from None
            if method == "game_sendupdates" and error.code in _LACKS_BLOCK:
                raise UnknownBlock from None
            problem = "is still starting" if error.code == STILL_STARTING else f"refused {method}"
            raise RpcUnavailable(f"{self.name} {problem}: {error.message!r:.200}") from None

    def _odd_reply(self, method: str) -> RpcUnavailable:
        return RpcUnavailable(f"{self.name} does not answer {method} as a Xaya node does")
