"""What would lose a game later, found before it begins. Each finding says how to mend it."""

from typing import Any

from channel.daemon.wallet import Wallet, WalletError
from channel.keys import Network
from channel.rules import BoardRules
from gsp import Json, RpcError, SetupError
from gsp.rpc_client import RpcClient
from gsp.rpc_errors import METHOD_NOT_FOUND

_NO_SUCH_NAME = -4
_LOCKED = -13
_NO_WALLET = (-18, -19)


async def wallet_problems(wallet: Wallet, name: str, address: str | None = None) -> list[str]:
    """Why `name` could not answer a dispute. Give `address` if the wallet is to sign for it."""
    try:
        found = [await _name_problem(wallet, name), await _lock_problem(wallet)]
        found.append(await _funds_problem(wallet))
        if address is not None:
            found.append(await _address_problem(wallet, address))
    except WalletError as error:
        if error.code in _NO_WALLET:
            return [f"{error}. Load the wallet, and end the node's URL in /wallet/NAME."]
        return [f"the wallet could not be checked: {error}"]
    return [problem for problem in found if problem]


async def name_status(wallet: Wallet, name: str) -> Json:
    """What the node knows of a player's name, pending or confirmed. None if it is free."""
    # Asked first, or a block in between would hide the name from both calls.
    pending = await _unless_missing(wallet, "name_pending", f"p/{name}")
    try:
        return await wallet.call("name_show", f"p/{name}")
    except WalletError as error:
        if error.code != _NO_SUCH_NAME:
            raise
    return pending[-1] if pending else None


async def _name_problem(wallet: Wallet, name: str) -> str | None:
    status = await name_status(wallet, name)
    if status is None:
        return f"the name {'p/' + name!r} is not registered. Register it with name_register."
    if status.get("ismine") is False:
        return (
            f"the wallet does not own the name {'p/' + name!r}, so it cannot answer a dispute. "
            "Use the wallet that does: end the node's URL in /wallet/NAME."
        )
    return None


async def _lock_problem(wallet: Wallet) -> str | None:
    info = await _unless_missing(wallet, "getwalletinfo")
    if info is not None and info.get("unlocked_until") == 0:
        return "the wallet is locked. Unlock it with walletpassphrase, for the whole game."
    return None


async def _funds_problem(wallet: Wallet) -> str | None:
    if await _unless_missing(wallet, "listunspent", 0) == []:
        return (
            "the wallet has no funds to pay for a dispute. Send it some CHI, "
            "or release its coins with lockunspent."
        )
    return None


async def _address_problem(wallet: Wallet, address: str) -> str | None:
    try:
        mine = (await wallet.call("getaddressinfo", address))["ismine"]
    except WalletError as error:
        if error.code is None:
            raise
        mine = False
    if not mine:
        return (
            f"neither the wallet nor the data directory has the key to sign for the address "
            f"{address!r}. Use the wallet or the --datadir with which the channel was opened."
        )
    try:
        await wallet.sign(address, "Broadside checks that it can sign")
    except WalletError as error:
        if error.code == _LOCKED:  # That is a finding of its own.
            return None
        return f"the wallet cannot sign for {address!r}: {error}. It takes a legacy address."
    return None


async def _unless_missing(wallet: Wallet, method: str, *params: Json) -> Json:
    """Not every Xaya-compatible node has coins or a lock."""
    try:
        return await wallet.call(method, *params)
    except WalletError as error:
        if error.code != METHOD_NOT_FOUND:
            raise
        return None


async def check_gsp(gsp: RpcClient, rules: BoardRules[Any], network: Network) -> None:
    """Raises SetupError if it follows another game, chain or rule set than we do."""
    try:
        info = await gsp.call("getinfo")
    except RpcError:  # The C++ GSP has no such method, and does not tell its rule set.
        info = await gsp.call("getnullstate")
    ours = {
        "gameid": ("game", rules.game_id, "Give the URL of a GSP for this game."),
        "chain": ("chain", network.name, "Give the URLs of a node and a GSP on one chain."),
        "rules": ("rule set", rules.name, "Start both with the same --rules."),
    }
    for field, (label, wanted, cure) in ours.items():
        if (theirs := info.get(field, wanted)) != wanted:
            raise SetupError(f"{gsp.name} runs the {label} {theirs!r}, not {wanted!r}. {cure}")
