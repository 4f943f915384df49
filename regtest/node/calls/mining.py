"""Calls that change the chain."""

import asyncio

from gsp.jsontext import Json
from gsp.rpc_errors import RpcError
from regtest.node import codes
from regtest.node.arguments import checked_address
from regtest.node.calls.method import Call, Methods
from regtest.node.ledger import Transaction

_BLOCKS_AT_ONCE = 200

methods = Methods()


@methods.add
async def generatetoaddress(
    call: Call, nblocks: int, address: str, maxtries: int = 0, algo: str = ""
) -> list[str]:
    checked_address(address, "Error: Invalid address")
    if nblocks.bit_length() > 31:
        raise RpcError(codes.MISC, "JSON integer out of range")
    mined: list[str] = []
    while len(mined) < nblocks:
        if mined:
            await asyncio.sleep(0)  # Other clients, and other services on this loop, get a turn.
        mined += call.node.chain.mine(min(nblocks - len(mined), _BLOCKS_AT_ONCE))
    return mined


@methods.add
def generateblock(call: Call, output: str, transactions: list[str]) -> Json:
    checked_address(output, "Error: Invalid address or descriptor")
    chosen = [_pending(call, txid) for txid in transactions]
    if not call.node.chain.ledger.can_mine(chosen):
        raise RpcError(
            codes.TRANSACTION,
            "TestBlockValidity failed: bad-txns-inputs-missingorspent. "
            "List each transaction once, after the pending ones before it on its name.",
        )
    return {"hash": call.node.chain.mine_only(chosen)}


@methods.add
def invalidateblock(call: Call, blockhash: str) -> None:
    call.node.chain.invalidate(call.block(blockhash, "blockhash"))


@methods.add
def reconsiderblock(call: Call, blockhash: str) -> None:
    call.node.chain.reconsider(call.block(blockhash, "blockhash"))


def _pending(call: Call, txid: str) -> Transaction:
    if transaction := call.node.chain.ledger.pending(txid.lower()):
        return transaction
    if len(txid) != 64:
        raise RpcError(codes.UNDECODABLE, "The embedded node takes txids, not raw transactions")
    raise RpcError(codes.NOT_FOUND, f"Transaction {txid} not in mempool.")
