import json

from tests.support.node import FOREIGN_ADDRESS

ATTACH, DETACH = "game-block-attach json xs", "game-block-detach json xs"
PENDING = "game-pending-move json xs"


def steps(received):
    return [(each.topic, each.payload["block"]["hash"]) for each in received]


async def test_a_move_is_announced_pending_and_then_in_its_block(rpc, notifications):
    txid = await rpc.move("船長", {"c": {"addr": "a"}})
    pending = await notifications.next()
    [block] = await rpc.mine()
    attach = await notifications.next()
    assert (pending.topic, attach.topic) == (PENDING, ATTACH)
    move = pending.payload
    assert list(move) == ["txid", "btxid", "name", "inputs", "out", "move", "burnt"]
    assert (move["txid"], move["name"], move["move"]) == (txid, "船長", {"c": {"addr": "a"}})
    header = await rpc.getblock(block)
    assert attach.payload == {
        "block": {
            "hash": block,
            "parent": header["previousblockhash"],
            "timestamp": header["time"],
            "rngseed": header["rngseed"],
            "height": header["height"],
            "mediantime": header["mediantime"],
        },
        "moves": [move],
        "admin": [],
    }


async def test_a_move_keeps_its_duplicate_keys_and_its_numbers(rpc, notifications):
    for number, (value, move) in enumerate(
        [
            ('{"g": {"xs": {"a": 1e999, "a": -0.10}}}', '{"a":1e999,"a":-0.10}'),
            (r'{"g":{"x\u0073":"\u00e9\/\u007F\u000A ,}"}}', '"é/\\u007f\\n ,}"'),
            ('{"g":{"xs":1,"xs":[{},[]]},"g":5}', "[{},[]]"),
            ('{"g":{"other":1},"g":{"xs":null}}', "null"),
        ]
    ):
        await rpc.name_register(f"p/{number}", value)
        assert (await notifications.next()).text.endswith(f'"move":{move},"burnt":0}}')


async def test_what_is_no_move_of_the_game_is_not_announced(rpc, notifications):
    await rpc.name_register("p/a", '{"g":{},"g":{"xs":1}}')
    await rpc.name_register("p/b", '{"g":["xs"],"xs":1,"cmd":1}')
    await rpc.name_register("p/c", '{"g":{"xsx":1},"h":{"g":{"xs":1}}}')
    await rpc.name_register("q/a", '{"g":{"xs":1}}')
    await rpc.name_register("g/other", '{"cmd":1}')
    await rpc.mine()
    attach = await notifications.next()
    assert (attach.topic, attach.payload["moves"], attach.payload["admin"]) == (ATTACH, [], [])


async def test_admin_commands(rpc, notifications):
    txid = await rpc.name_register("g/xs", '{"cmd":1,"g":{"xs":2},"cmd":{"a":3}}')
    await rpc.mine()
    payload = (await notifications.next()).payload
    assert payload["admin"] == [{"txid": txid, "cmd": 1}, {"txid": txid, "cmd": {"a": 3}}]
    assert payload["moves"] == []


async def test_payments_reach_the_game(rpc, notifications):
    await rpc.move("a", 0, {"sendCoins": {FOREIGN_ADDRESS: 1.5}, "burn": {"g/xs": "0.1", "x": 1}})
    move = json.loads((await notifications.next()).text, parse_float=str)
    assert (move["out"][FOREIGN_ADDRESS], move["burnt"]) == ("1.50000000", "0.10000000")


async def test_each_tracked_game_and_topic_counts_for_itself(rpc, notifications):
    await rpc.mine()
    assert (await notifications.next())[::2] == (ATTACH, 0)
    await rpc.trackedgames("add", "go")
    assert await rpc.trackedgames() == ["go", "xs"]
    await rpc.mine()
    go = "game-block-attach json go"
    assert [each[::2] for each in await notifications.take(2)] == [(go, 0), (ATTACH, 1)]
    await rpc.trackedgames("remove", "xs")
    await rpc.mine(2)
    assert [each[::2] for each in await notifications.take(2)] == [(go, 1), (go, 2)]


async def test_a_reorg_detaches_attaches_and_announces_restored_moves(rpc, notifications):
    old = await rpc.mine(2)
    await rpc.invalidateblock(old[0])
    assert steps(await notifications.take(4))[2:] == [(DETACH, old[1]), (DETACH, old[0])]
    txid = await rpc.move("a", 1)
    [new] = await rpc.mine()
    await notifications.take(2)
    await rpc.reconsiderblock(old[0])
    received = await notifications.take(4)
    blocks = [each for each in received if each.topic != PENDING]
    assert steps(blocks) == [(DETACH, new), (ATTACH, old[0]), (ATTACH, old[1])]
    assert [move["txid"] for move in blocks[0].payload["moves"]] == [txid]
    assert [each.payload["txid"] for each in received if each.topic == PENDING] == [txid]


async def test_updates_lead_from_any_block_to_any_other(rpc, notifications):
    await rpc.trackedgames("remove", "xs")
    base, *old = await rpc.mine(3)
    await rpc.invalidateblock(old[0])
    new = await rpc.mine(2)
    for start, end, ancestor, detached, attached in [
        (old[1], None, base, old[::-1], new),
        (new[1], old[0], base, new[::-1], old[:1]),
        (old[0], old[1], old[0], [], old[1:]),
        (old[1], old[0], old[0], old[1:], []),
        (new[1], base, base, new[::-1], []),
        (new[1], None, new[1], [], []),
        (base, None, base, [], new),
    ]:
        answer = await rpc.game_sendupdates("xs", *filter(None, (start, end)))
        assert (answer["toblock"], answer["ancestor"]) == (end or new[1], ancestor)
        assert answer["steps"] == {"detach": len(detached), "attach": len(attached)}
        received = await notifications.take(len(detached + attached))
        assert steps(received) == [(DETACH, b) for b in detached] + [(ATTACH, b) for b in attached]
        assert all(each.payload["reqtoken"] == answer["reqtoken"] for each in received)


async def test_updates_stop_after_a_thousand_attaches(rpc, notifications):
    await rpc.trackedgames("remove", "xs")
    await rpc.mine(1002 - await rpc.getblockcount())
    answer = await rpc.game_sendupdates("xs", await rpc.getblockhash(1))
    assert answer["steps"] == {"detach": 0, "attach": 1000}
    assert answer["toblock"] == await rpc.getblockhash(1001)
    heights = [each.payload["block"]["height"] for each in await notifications.take(1000)]
    assert heights == list(range(2, 1002))
