"""The Xaya node and its wallet, as a player needs them."""

import asyncio
import logging

from channel.encoding import from_base64, read_id
from channel.errors import Malformed
from channel.keys import Network, network_named
from gsp import Json, RpcError, SetupError
from gsp.rpc_client import BadCredentials, RpcClient, RpcUnavailable
from gsp.rpc_errors import STILL_STARTING

_log = logging.getLogger(__name__)

_RETRY_SECONDS = 0.5
# A look at the mempool only saves a fee, so it must not hold up a dispute for long.
_GLANCE_SECONDS = 3.0


class WalletError(SetupError):
    """The node could not be reached, or refused."""

    def __init__(self, message: str, code: int | None = None) -> None:
        super().__init__(message)
        self.code = code
        """The node's error code, if it answered."""


class Wallet:
    """Every method raises `WalletError`, unless it says that it does not."""

    def __init__(self, node: RpcClient) -> None:
        self.node = node

    async def call(self, method: str, *params: Json, timeout: float | None = None) -> Json:
        try:
            return await self.node.call(method, list(params), timeout=timeout)
        except RpcError as error:
            raise WalletError(f"{method} failed: {error}", error.code) from None
        except (RpcUnavailable, BadCredentials) as error:
            raise WalletError(str(error)) from None

    async def network(self, *, wait: bool = True) -> Network:
        """The node's chain. With `wait`, a node that is not there yet is waited for."""
        said = ""
        while True:
            try:
                return network_named((await self.node.call("getblockchaininfo"))["chain"])
            except (RpcUnavailable, RpcError) as error:
                if isinstance(error, RpcError) and error.code != STILL_STARTING:
                    raise WalletError(f"{self.node.name} is no Xaya node: {error}") from None
                if not wait:
                    raise WalletError(f"{error}. Start the node, or correct its URL.") from None
                if said != str(error):
                    said = str(error)
                    _log.warning("%s; waiting for the node", said)
            except (KeyError, TypeError):
                raise WalletError(f"{self.node.name} is no Xaya node") from None
            await asyncio.sleep(_RETRY_SECONDS)

    async def sign(self, address: str, text: str) -> bytes:
        signature = await self.call("signmessage", address, text)
        try:
            return from_base64(signature)
        except (Malformed, TypeError):
            raise WalletError("signmessage gave no signature") from None

    async def submit(self, name: str, value: str) -> str:
        """Send a move, and give its txid."""
        txid = await self.call("name_update", f"p/{name}", value)
        try:
            return read_id(txid)
        except (Malformed, TypeError):
            raise WalletError("name_update gave no transaction id") from None

    async def pending_txid(self, name: str, value: str) -> str | None:
        """Of a move in the mempool. It does not raise: a node that cannot tell has none."""
        try:
            pending = await self.call("name_pending", f"p/{name}", timeout=_GLANCE_SECONDS)
            return next((read_id(op["txid"]) for op in pending if op.get("value") == value), None)
        except (WalletError, Malformed, AttributeError, KeyError, TypeError):
            return None

    async def mempool(self) -> tuple[str, frozenset[str]] | None:
        """The tip and the txids that wait behind it. It does not raise, but gives None."""
        try:
            txids = frozenset(await self.call("getrawmempool", timeout=_GLANCE_SECONDS))
            # Asked second, so that a block in between shows up as another tip.
            info = await self.call("getblockchaininfo", timeout=_GLANCE_SECONDS)
            return info["bestblockhash"], txids
        except (WalletError, KeyError, TypeError):
            return None
