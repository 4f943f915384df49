"""Calls that read the chain and the mempool."""

from gsp.jsontext import Json
from gsp.rpc_errors import RpcError
from regtest.node import codes
from regtest.node.arguments import checked_hash
from regtest.node.blocks import Block
from regtest.node.calls.method import Call, Methods
from regtest.node.ids import derived_id
from regtest.node.ledger import Transaction
from regtest.node.payloads import rng_seed

methods = Methods()


@methods.add
def getblockchaininfo(call: Call) -> Json:
    tip = call.node.chain.blocks.tip()
    return {
        "chain": "regtest",
        "blocks": tip.height,
        "headers": tip.height,
        "bestblockhash": tip.hash,
        "time": tip.time,
        "mediantime": tip.median_time,
        "verificationprogress": 1,
        "initialblockdownload": False,
        "chainwork": _chain_work(tip),
        "size_on_disk": 0,
        "pruned": False,
        "warnings": [],
    }


@methods.add
def getbestblockhash(call: Call) -> str:
    return call.node.chain.blocks.tip().hash


@methods.add
def getblockcount(call: Call) -> int:
    return call.node.chain.blocks.tip().height


@methods.add
def getblockhash(call: Call, height: int) -> str:
    if block := call.node.chain.blocks.at(height):
        return block.hash
    raise RpcError(codes.BAD_PARAMETER, "Block height out of range")


@methods.add
def getblockheader(call: Call, blockhash: str, verbose: bool = True) -> Json:
    block = call.block(blockhash, "hash")
    if not verbose:
        raise RpcError(codes.BAD_PARAMETER, "The embedded node has no raw headers")
    return _header(call, block, _txids(call, block))


@methods.add
def getblock(call: Call, blockhash: str, verbosity: int | bool = 1) -> Json:
    block = call.block(blockhash, "blockhash")
    if verbosity != 1:
        raise RpcError(codes.BAD_PARAMETER, "The embedded node shows blocks at verbosity 1 only")
    txids = _txids(call, block)
    return _header(call, block, txids) | {"tx": txids, "rngseed": rng_seed(block)}


@methods.add
def getrawmempool(call: Call, verbose: bool = False) -> Json:
    mempool = call.node.chain.ledger.mempool()
    if verbose:
        return {tx.txid: _mempool_entry(call, tx) for tx in mempool}
    return [tx.txid for tx in mempool]


@methods.add
def getmempoolentry(call: Call, txid: str) -> Json:
    if transaction := call.node.chain.ledger.pending(checked_hash(txid, "txid")):
        return _mempool_entry(call, transaction)
    raise RpcError(codes.NOT_FOUND, "Transaction not in mempool")


def _txids(call: Call, block: Block) -> list[str]:
    transactions = call.node.chain.ledger.in_block(block.hash)
    return [derived_id("coinbase", block.hash), *(tx.txid for tx in transactions)]


def _header(call: Call, block: Block, txids: list[str]) -> dict[str, Json]:
    blocks = call.node.chain.blocks
    header = {
        "hash": block.hash,
        "version": 0x20000000,
        "versionHex": "20000000",
        "merkleroot": derived_id("merkle root", block.hash),
        "time": block.time,
        "nonce": 0,
        "bits": "00000000",
        "difficulty": 0,
        "confirmations": blocks.tip().height - block.height + 1 if block.active else -1,
        "height": block.height,
        "mediantime": block.median_time,
        "chainwork": _chain_work(block),
        "nTx": len(txids),
    }
    if block.parent:
        header["previousblockhash"] = block.parent
    if block.active and (following := blocks.at(block.height + 1)):
        header["nextblockhash"] = following.hash
    return header


def _chain_work(block: Block) -> str:
    return f"{2048 * (block.height + 1):064x}"


def _mempool_entry(call: Call, transaction: Transaction) -> Json:
    chained = [tx.txid for tx in call.node.chain.ledger.pending_on(transaction.name)]
    position = chained.index(transaction.txid)
    return {
        "time": transaction.time,
        "height": transaction.lock_height,
        "ancestorcount": position + 1,
        "descendantcount": len(chained) - position,
        "depends": chained[:position][-1:],
        "spentby": chained[position + 1 :][:1],
    }
