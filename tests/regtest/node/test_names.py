from tests.support.node import FOREIGN_ADDRESS, client_of, refusal

UTF8 = {"valueEncoding": "utf8"}
HEX = {"nameEncoding": "hex", "valueEncoding": "hex"}


def nested(depth):
    return '{"a":' + "[" * (depth - 1) + "]" * (depth - 1) + "}"


def padded(size):
    return '{"a":"' + "x" * (size - 8) + '"}'


async def test_a_name_is_pending_and_then_shown(rpc):
    txid = await rpc.name_register("p/船長")
    [pending] = await rpc.name_pending("p/船長")
    assert (pending["txid"], pending["value"], pending["op"]) == (txid, "{}", "name_register")
    assert (await refusal(rpc.name_show("p/船長"))).code == -4
    assert "pending registration" in (await refusal(rpc.name_register("p/船長"))).message
    assert await rpc.name_list() == []
    await rpc.mine()
    shown = await rpc.name_show("p/船長")
    assert (shown["name"], shown["txid"], shown["ismine"]) == ("p/船長", txid, True)
    assert shown["height"] == await rpc.getblockcount()
    assert await rpc.name_list() == await rpc.name_list("p/船長") == [shown]
    assert await rpc.name_list("p/other") == await rpc.name_pending() == []
    assert "exists already" in (await refusal(rpc.name_register("p/船長"))).message


async def test_twenty_operations_chain_on_a_pending_name(rpc):
    txids = [await rpc.move("a", number) for number in range(19)]
    txids.append(await rpc.name_update("p/a"))
    assert [entry["txid"] for entry in await rpc.name_pending("p/a")] == txids
    error = await refusal(rpc.name_update("p/a", "{}"))
    assert (error.code, "too many pending" in error.message) == (-25, True)
    await rpc.mine()
    assert (await rpc.name_show("p/a"))["value"] == '{"g": {"xs": 18}}'


async def test_only_its_owner_updates_a_name(node, rpc):
    await rpc.createwallet("other")
    async with client_of(node, "other") as other, client_of(node) as nobody:
        await rpc.name_register("p/a")
        await rpc.mine()
        assert (await refusal(other.name_update("p/a", "{}"))).code == -6
        assert await other.name_list() == []
        await rpc.name_update("p/a", "{}", {"destAddress": await other.getnewaddress()})
        await rpc.mine()
        assert (await refusal(rpc.name_update("p/a", "{}"))).code == -6
        assert [entry["ismine"] for entry in await rpc.name_list()] == [False]
        assert [entry["ismine"] for entry in await other.name_list()] == [True]
        assert "ismine" not in await nobody.name_show("p/a")


async def test_names_and_values_at_their_limits_are_taken(rpc):
    taken = [
        ("p/" + "é" * 127, "{}", {}),
        ("p/", padded(2048), {}),
        ("p/deep", nested(512), {}),
        ("p/pair", r' {"a":"\ud83d\ude00\u0000"} ', {}),
        ("other/ \x7f", '{"é":\n1e999}', UTF8),
    ]
    for name, value, options in taken:
        await rpc.name_register(name, value, options)
    await rpc.mine()
    for name, value, options in taken:
        assert (await rpc.name_show(name, options))["value"] == value


async def test_invalid_names_and_values_are_refused(rpc):
    for name, value, options, reason in [
        ("p/" + "é" * 127 + "x", "{}", {}, "tx-name-too-long"),
        ("", "{}", {}, "tx-name-no-namespace"),
        ("alice", "{}", {}, "tx-name-no-namespace"),
        ("/alice", "{}", {}, "tx-name-empty-namespace"),
        ("P/alice", "{}", {}, "tx-name-invalid-namespace"),
        ("p/a\n", "{}", {}, "tx-name-unprintable-ascii"),
        ("702fff", "7b7d", HEX, "tx-name-invalid-utf8"),
        ("702f61", b'{"\xff":1}'.hex(), HEX, "tx-value-invalid-json"),
        ("p/a", padded(2049), {}, "tx-value-too-long"),
        ("p/a", padded(2048).replace("x", "é", 1), UTF8, "tx-value-too-long"),
        ("p/a", "", {}, "tx-value-invalid-json"),
        ("p/a", "{} {}", {}, "tx-value-invalid-json"),
        ("p/a", '{"a":NaN}', {}, "tx-value-invalid-json"),
        ("p/a", r'{"a":"\ud800"}', {}, "tx-value-invalid-json"),
        ("p/a", r'{"\udc00":1}', {}, "tx-value-invalid-json"),
        ("p/a", nested(513), {}, "tx-value-invalid-json"),
        ("p/a", nested(1020), {}, "tx-value-invalid-json"),
        ("p/a", "[]", {}, "tx-value-no-json-object"),
        ("p/a", '"{"', {}, "tx-value-no-json-object"),
    ]:
        for call in (rpc.name_register, rpc.name_update):
            error = await refusal(call(name, value, options))
            assert (error.code, error.message) == (-8, reason), (name, value)
    assert await rpc.getrawmempool() == []


async def test_encodings(rpc):
    for name, value, options in [
        ("p/a", '{"é":1}', {}),
        ("p/a", "{\n}", {"valueEncoding": "unknown"}),
        ("p/é", "{}", {"nameEncoding": "ascii"}),
        ("702f6", "7b7d", HEX),
    ]:
        assert (await refusal(rpc.name_register(name, value, options))).code == -1000
    await rpc.name_register(b"p/a".hex(), '{"é":1}'.encode().hex().upper(), HEX)
    await rpc.mine()
    shown = await rpc.name_show("p/a")
    assert (shown["value_error"], "value" in shown) == ("invalid data for ascii", False)
    assert (await rpc.name_show(b"p/a".hex(), HEX))["value"] == '{"é":1}'.encode().hex()
    assert (await refusal(rpc.name_show("ff", HEX))).message == "name never existed: 0xff"


async def test_bad_options_are_refused(rpc):
    for options, code in [
        (None, -3),
        ({"burn": {"x" * 81: 1}}, -5),
        ({"sendCoins": {FOREIGN_ADDRESS: 1e6}}, -6),
        ({"destAddress": "nowhere"}, -5),
        ({"destAddress": 1}, -3),
        ({"valueEncoding": 1}, -3),
        ({"sendCoins": []}, -3),
        ({"sendCoins": {"nowhere": 1}}, -5),
        ({"sendCoins": {FOREIGN_ADDRESS: 0}}, -3),
        ({"sendCoins": {FOREIGN_ADDRESS: 1e-9}}, -3),
        ({"burn": {"g/xs": "NaN"}}, -3),
        ({"burn": {"g/xs": True}}, -3),
    ]:
        assert (await refusal(rpc.name_register("p/a", "{}", options))).code == code, options
