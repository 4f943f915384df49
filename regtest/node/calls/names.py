"""Calls that register, update and look up names."""

import time

from gsp.jsontext import Json, dumps
from gsp.rpc_errors import RpcError
from regtest.node import codes
from regtest.node.arguments import Options, checked_address, checked_amount, option
from regtest.node.calls.method import Call, Methods
from regtest.node.ids import new_id
from regtest.node.ledger import Transaction
from regtest.node.names import Encodings, name_in_message
from regtest.node.wallets import COIN_AMOUNT, Wallet

MAX_PENDING_ON_NAME = 20
_MAX_BURN_BYTES = 80

methods = Methods()


@methods.add
def name_register(call: Call, name: str, value: str | None = None, options: Options = None) -> str:
    wallet, encodings = call.wallet, Encodings.chosen_by(options)
    key = encodings.valid_name(name)
    text = "{}" if value is None else encodings.valid_value(value)
    ledger = call.node.chain.ledger
    if ledger.current(key):
        raise RpcError(codes.TRANSACTION, "this name exists already")
    if ledger.pending_on(key):
        raise RpcError(codes.TRANSACTION, "there is already a pending registration for this name")
    return _send(call, wallet, key, text, None, options)


@methods.add
def name_update(call: Call, name: str, value: str | None = None, options: Options = None) -> str:
    wallet, encodings = call.wallet, Encodings.chosen_by(options)
    key = encodings.valid_name(name)
    text = None if value is None else encodings.valid_value(value)
    pending = call.node.chain.ledger.pending_on(key)
    if len(pending) >= MAX_PENDING_ON_NAME:
        raise RpcError(
            codes.TRANSACTION, "there are already too many pending operations on this name"
        )
    last = pending[-1] if pending else call.node.chain.ledger.current(key)
    if last is None:
        raise RpcError(codes.TRANSACTION, "this name can not be updated")
    return _send(call, wallet, key, text or last.value, last, options)


@methods.add
def name_show(call: Call, name: str, options: Options = None) -> Json:
    encodings = Encodings.chosen_by(options)
    key = encodings.any_name(name)
    if current := call.node.chain.ledger.current(key):
        return _shown(call, current, encodings)
    raise RpcError(codes.WALLET, f"name never existed: {name_in_message(key)}")


@methods.add
def name_pending(call: Call, name: str | None = None, options: Options = None) -> Json:
    encodings, ledger = Encodings.chosen_by(options), call.node.chain.ledger
    pending = ledger.mempool() if name is None else ledger.pending_on(encodings.any_name(name))
    return [
        _shown(call, tx, encodings) | {"op": "name_update" if tx.spends else "name_register"}
        for tx in pending
    ]


@methods.add
def name_list(call: Call, name: str = "", options: Options = None) -> Json:
    wallet, encodings = call.wallet, Encodings.chosen_by(options)
    found = call.node.chain.ledger.names_of(wallet.name, encodings.any_name(name))
    return [_shown(call, tx, encodings) for tx in found]


def _send(
    call: Call, wallet: Wallet, name: bytes, value: str, last: Transaction | None, options: Options
) -> str:
    wallet.require_unlocked()
    address = option(options, "destAddress", str)
    if address is not None:
        address = checked_address(address, "invalid address")
    payments = _payments(options)
    if last and not wallet.owns(last.address):
        raise RpcError(
            codes.INSUFFICIENT_FUNDS, "Not found pre-selected input: another wallet owns this name"
        )
    if wallet.coin_locked:
        raise RpcError(codes.INSUFFICIENT_FUNDS, "Insufficient funds")
    transaction = Transaction(
        txid=new_id(),
        name=name,
        value=value,
        address=address or wallet.new_address(),
        spends=last.txid if last else None,
        sender=wallet.name,
        payments=payments,
        time=int(time.time()),
        lock_height=call.node.chain.blocks.tip().height,
    )
    call.node.chain.submit(transaction)
    return transaction.txid


def _payments(options: Options) -> str:
    sent = {
        checked_address(to, f"Invalid address: {to:.80}"): checked_amount(amount, "send")
        for to, amount in (option(options, "sendCoins", dict) or {}).items()
    }
    burnt = {
        data: checked_amount(amount, "burn")
        for data, amount in (option(options, "burn", dict) or {}).items()
    }
    if any(len(data.encode()) > _MAX_BURN_BYTES for data in burnt):
        raise RpcError(codes.NOT_FOUND, "Burn data is too long")
    if sum(map(float, [*sent.values(), *burnt.values()])) >= COIN_AMOUNT:
        raise RpcError(codes.INSUFFICIENT_FUNDS, "Insufficient funds")
    return dumps({"sendCoins": sent, "burn": burnt})


def _shown(call: Call, tx: Transaction, encodings: Encodings) -> dict[str, Json]:
    shown = encodings.show(tx.name, tx.value) | {"txid": tx.txid, "vout": 0, "address": tx.address}
    if tx.height is not None:
        shown["height"] = tx.height
    if wallet := call.node.wallets.find(call.wallet_name):
        shown["ismine"] = wallet.owns(tx.address)
    return shown
