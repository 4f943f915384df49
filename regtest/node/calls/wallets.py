"""Calls on wallets, their passphrases and their funds."""

from gsp.jsontext import Json
from gsp.rpc_errors import RpcError
from regtest.node import codes
from regtest.node.arguments import script_of
from regtest.node.calls.method import Call, Methods
from regtest.node.wallets import COIN_AMOUNT, DEFAULT_WALLET, Wallet, coin_txid

methods = Methods()


@methods.add
def listwallets(call: Call) -> list[str]:
    return call.node.wallets.names()


@methods.add
def createwallet(
    call: Call,
    wallet_name: str,
    disable_private_keys: bool = False,
    blank: bool = False,
    passphrase: str = "",
    avoid_reuse: bool = False,
    descriptors: bool = True,
    load_on_startup: bool = True,
) -> Json:
    if disable_private_keys or blank:
        raise RpcError(codes.WALLET, "The embedded node has no wallets without keys")
    # Scripts written for Core create the default wallet, which is here from the start.
    if wallet_name == DEFAULT_WALLET and not passphrase:
        return {"name": wallet_name}
    if call.node.wallets.find(wallet_name):
        raise RpcError(codes.WALLET, "Wallet file verification failed. Database already exists.")
    wallet = call.node.wallets.create(wallet_name)
    if passphrase:
        wallet.set_passphrase(passphrase)
    return {"name": wallet_name}


@methods.add
def loadwallet(call: Call, filename: str, load_on_startup: bool = True) -> None:
    """Every wallet is always loaded, so this gives one of Core's two refusals."""
    if call.node.wallets.find(filename):
        raise RpcError(codes.WALLET_ALREADY_LOADED, f'Wallet "{filename}" is already loaded.')
    raise RpcError(codes.NO_SUCH_WALLET, "Wallet file verification failed. Path does not exist.")


@methods.add
def getwalletinfo(call: Call) -> Json:
    wallet = call.wallet
    tip = call.node.chain.blocks.tip()
    return {
        "walletname": wallet.name,
        "format": "sqlite",
        "balance": COIN_AMOUNT,
        "unconfirmed_balance": 0.0,
        "immature_balance": 0.0,
        **({"unlocked_until": wallet.unlocked_until} if wallet.has_passphrase else {}),
        "paytxfee": 0.0,
        "private_keys_enabled": True,
        "avoid_reuse": False,
        "scanning": False,
        "descriptors": True,
        "external_signer": False,
        "blank": False,
        "lastprocessedblock": {"hash": tip.hash, "height": tip.height},
    }


@methods.add
def getbalance(call: Call, dummy: str = "*", minconf: int = 0) -> float:
    """As in Core, a locked coin still counts."""
    if dummy != "*":
        raise RpcError(codes.DEPRECATED, 'dummy first argument must be excluded or set to "*".')
    return COIN_AMOUNT if _coin(call, call.wallet)["confirmations"] >= minconf else 0.0


@methods.add
def listunspent(call: Call, minconf: int = 1, maxconf: int = 9_999_999) -> Json:
    coin = _coin(call, call.wallet)
    listed = not call.wallet.coin_locked and minconf <= coin["confirmations"] <= maxconf
    return [coin] if listed else []


@methods.add
def lockunspent(
    call: Call, unlock: bool, transactions: list[dict[str, Json]] | None = None
) -> bool:
    wallet = call.wallet
    for output in transactions or ():
        if (output.get("txid"), output.get("vout")) != (coin_txid(wallet.name), 0):
            raise RpcError(codes.BAD_PARAMETER, "Invalid parameter, unknown transaction")
        if unlock != wallet.coin_locked:
            problem = "expected locked output" if unlock else "output already locked"
            raise RpcError(codes.BAD_PARAMETER, f"Invalid parameter, {problem}")
    if transactions or (unlock and transactions is None):
        wallet.coin_locked = not unlock
    return True


@methods.add
def listlockunspent(call: Call) -> Json:
    return [{"txid": coin_txid(call.wallet.name), "vout": 0}] if call.wallet.coin_locked else []


@methods.add
def encryptwallet(call: Call, passphrase: str) -> str:
    _wallet_for(call, "encryptwallet", encrypted=False).set_passphrase(passphrase)
    return "wallet encrypted; the embedded node only locks it, and its keys stay readable on disk."


@methods.add
def walletpassphrase(call: Call, passphrase: str, timeout: int) -> None:
    wallet = _wallet_for(call, "walletpassphrase", encrypted=True)
    if timeout < 0:
        raise RpcError(codes.BAD_PARAMETER, "Timeout cannot be negative.")
    wallet.unlock(passphrase, timeout)


@methods.add
def walletlock(call: Call) -> None:
    _wallet_for(call, "walletlock", encrypted=True).lock()


def _wallet_for(call: Call, method: str, *, encrypted: bool) -> Wallet:
    if call.wallet.has_passphrase == encrypted:
        return call.wallet
    state = "unencrypted" if encrypted else "encrypted"
    raise RpcError(
        codes.WRONG_ENCRYPTION_STATE,
        f"Error: running with an {state} wallet, but {method} was called.",
    )


def _coin(call: Call, wallet: Wallet) -> dict[str, Json]:
    return {
        "txid": coin_txid(wallet.name),
        "vout": 0,
        "address": wallet.coin_address,
        "label": "",
        "scriptPubKey": script_of(wallet.coin_address),
        "amount": COIN_AMOUNT,
        "confirmations": call.node.chain.blocks.tip().height + 1,
        "spendable": True,
        "solvable": True,
        "safe": True,
    }
