"""Holds the embedded node's replies against Xaya Core's, field by field."""

import random

from gsp.rpc_client import RpcError
from tests.support.node import FOREIGN_ADDRESS, client_of, subscribed

# These tell of proof of work, serialised bytes, fees, peers or Core's own wallet format.
LEFT_OUT = {
    "getaddressinfo": "desc hdkeypath hdmasterfingerprint hdseedid parent_desc timestamp",
    "getblock": "powdata size strippedsize weight",
    "getblockheader": "powdata",
    "getmempoolentry": "ancestorsize bip125-replaceable descendantsize fees unbroadcast vsize "
    "weight wtxid",
    "getnetworkinfo": "networks",
    "getwalletinfo": "birthtime keypoolsize keypoolsize_hd_internal txcount walletversion",
    "listunspent": "desc parent_descs",
}


async def replies(rpc):
    address = await rpc.getnewaddress()
    await rpc.move("a", 1)
    block, _ = await rpc.mine(2)
    txid = await rpc.move("a", 2)
    calls = [
        *[(method,) for method in ("getblockchaininfo", "getnetworkinfo", "getwalletinfo")],
        *[(method,) for method in ("getzmqnotifications", "name_list", "name_pending")],
        *[(method,) for method in ("getbalance", "listunspent", "listwallets", "getrawmempool")],
        ("getblockheader", block),
        ("getblock", block),
        ("getmempoolentry", txid),
        ("name_show", "p/a"),
        ("validateaddress", address),
        ("validateaddress", "nowhere"),
        ("getaddressinfo", address),
        ("getaddressinfo", FOREIGN_ADDRESS),
        ("game_sendupdates", "xs", block),
        ("generateblock", address, []),
        ("createwallet", "other"),
    ]
    return [(method, await getattr(rpc, method)(*params)) for method, *params in calls]


def fields(value, path):
    """The path and the JSON type of everything in a reply."""
    if isinstance(value, dict):
        return {each for key in value for each in fields(value[key], f"{path}.{key}")}
    if isinstance(value, list):
        objects = [item for item in value if isinstance(item, dict)]
        return {(path, "list")}.union(*(fields(item, path) for item in objects))
    return {(path, "number" if type(value) in (int, float) else type(value).__name__)}


async def test_replies_have_the_same_fields(embedded, xayad):
    async with client_of(embedded, "") as ours, client_of(xayad, "") as core:
        pairs = zip(await replies(ours), await replies(core), strict=True)
    missing = set()
    for (method, our_reply), (_, core_reply) in pairs:
        our_fields, core_fields = fields(our_reply, method), fields(core_reply, method)
        assert our_fields <= core_fields, our_fields - core_fields
        missing |= {tuple(path.split(".")[:2]) for path, _ in core_fields - our_fields}
    assert missing == {(method, key) for method, keys in LEFT_OUT.items() for key in keys.split()}


def mutated_values(count):
    generator = random.Random(1)
    pieces = [*'{}[],:"\\ \t\n-+.eE01ué\x7f\x00', "null", '"g":', '"xs":', r"\ud83d", r"\ude00"]
    for _ in range(count):
        value = r'{"g":{"xs":[-1.0e5,"a\u00e9\n",{"k":true,"k":0}]},"g":{"xs":{"":[]},"b":1}}'
        value = generator.choice([value, value.partition(',"g"')[0] + "}"])
        for _ in range(generator.randint(1, 2)):
            at = generator.randrange(len(value) + 1)
            value = value[:at] + generator.choice(pieces) + value[at + generator.randint(0, 1) :]
        yield value


async def outcomes(node, values):
    """For each value, the refusal or the text of the move that the game is given."""
    results = []
    async with client_of(node) as rpc, subscribed(rpc) as notifications:
        await rpc.trackedgames("add", "xs")
        for number, value in enumerate(values):
            try:
                await rpc.name_register(f"p/{number}", value, {"valueEncoding": "utf8"})
            except RpcError as error:
                results.append((value, error.code, error.message))
                continue
            await rpc.mine()
            while "pending" in (received := await notifications.next()).topic:
                pass
            results.append((value, received.text.partition(',"move":')[2]))
    return results


async def test_damaged_values_fare_the_same(embedded, xayad):
    values = list(mutated_values(600))
    ours = await outcomes(embedded, values)
    assert ours == await outcomes(xayad, values)
    assert 50 < sum(len(outcome) == 2 for outcome in ours) < 550
