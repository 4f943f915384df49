"""The JSON text of the game notifications. It is put together as text, to keep moves as sent."""

from gsp.jsontext import dumps, loads
from regtest.node.blocks import Block
from regtest.node.ids import derived_id
from regtest.node.ledger import Transaction
from regtest.node.values import commands_in, moves_in, quoted
from regtest.node.wallets import coin_txid


def block_payload(game: str, block: Block, transactions: list[Transaction], token: str) -> str:
    header = {
        "hash": block.hash,
        "parent": block.parent,
        "timestamp": block.time,
        "rngseed": rng_seed(block),
        "height": block.height,
        "mediantime": block.median_time,
    }
    moves = [move for tx in transactions if (move := move_payloads(tx).get(game))]
    admin_name = f"g/{game}".encode()
    commands = [
        f'{{"txid":"{tx.txid}","cmd":{command}}}'
        for tx in transactions
        if tx.name == admin_name
        for command in commands_in(tx.value)
    ]
    request = f'"reqtoken":"{token}",' if token else ""
    return (
        f'{{"block":{dumps(header)},{request}'
        f'"moves":[{",".join(moves)}],"admin":[{",".join(commands)}]}}'
    )


def move_payloads(tx: Transaction) -> dict[str, str]:
    """What each game that the transaction names is told of it."""
    if not tx.name.startswith(b"p/"):
        return {}
    payments = loads(tx.payments)
    spent = [txid for txid in (tx.spends, coin_txid(tx.sender)) if txid]
    paid = ",".join(f'"{to}":{amount}' for to, amount in sorted(payments["sendCoins"].items()))
    shared = (
        f'"txid":"{tx.txid}","btxid":"{derived_id("bare", tx.txid)}",'
        f'"name":{quoted(tx.name[2:].decode())},'
        f'"inputs":{dumps([{"txid": txid, "vout": 0} for txid in spent])},"out":{{{paid}}}'
    )
    return {
        game: f'{{{shared},"move":{move},"burnt":{payments["burn"].get(f"g/{game}", 0)}}}'
        for game, move in moves_in(tx.value).items()
    }


def rng_seed(block: Block) -> str:
    return derived_id("seed", block.hash)
