import base64

from channel.keys import REGTEST, Key, recover_address
from tests.support.node import FOREIGN_ADDRESS, client_of, refusal
from tests.support.waiting import until


async def test_signatures_are_real(rpc):
    address = await rpc.getnewaddress("", "legacy")
    signature = await rpc.signmessage(address, "héllo")
    assert recover_address("héllo", base64.b64decode(signature), REGTEST) == address
    assert await rpc.verifymessage(address, signature, "héllo") is True
    assert await rpc.verifymessage(address, signature, "hello") is False
    assert await rpc.verifymessage("", signature, "héllo") == {"valid": True, "address": address}
    assert await rpc.verifymessage("", "AAAA", "héllo") == {"valid": False}
    key = Key.generate()
    signed = await rpc.signmessagewithprivkey(key.wif(REGTEST), "text")
    assert base64.b64decode(signed) == key.sign("text")


async def test_addresses(rpc):
    address = await rpc.getnewaddress("shots")
    mine, foreign = await rpc.getaddressinfo(address), await rpc.getaddressinfo(FOREIGN_ADDRESS)
    assert (mine["ismine"], mine["labels"], foreign["ismine"]) == (True, ["shots"], False)
    assert (await rpc.validateaddress(address))["scriptPubKey"] == mine["scriptPubKey"]
    assert (await rpc.validateaddress(f" {address}\n"))["address"] == address
    for text in ("", "other address", "船", address[:-1], f" {address}x"):
        assert (await rpc.validateaddress(text))["isvalid"] is False


async def test_refusals(rpc):
    for call, code in [
        (rpc.getaddressinfo("nowhere"), -5),
        (rpc.getnewaddress("", "unknown"), -5),
        (rpc.signmessage("nowhere", "text"), -5),
        (rpc.signmessage(FOREIGN_ADDRESS, "text"), -4),
        (rpc.signmessagewithprivkey("no key", "text"), -5),
        (rpc.verifymessage("nowhere", "AAAA", "text"), -5),
        (rpc.verifymessage("", "A", "text"), -3),
        (rpc.verifymessage("", "AB==", "text"), -3),
        (rpc.verifymessage("", "é", "text"), -3),
        (rpc.getnewaddress("*"), -11),
        (rpc.getbalance("account"), -32),
        (rpc.loadwallet(""), -35),
        (rpc.loadwallet("unknown"), -18),
        (rpc.lockunspent(False, [{"txid": "00" * 32, "vout": 0}]), -8),
        (rpc.walletlock(), -15),
        (rpc.walletpassphrase("words", 10), -15),
        (rpc.encryptwallet(""), -8),
    ]:
        error = await refusal(call)
        assert error.code == code, error


async def test_the_url_picks_the_wallet(node):
    async with (
        client_of(node) as root,
        client_of(node, "") as default,
        client_of(node, "b%20%C3%A9") as other,
    ):
        address = await root.getnewaddress()
        assert (await refusal(other.getnewaddress())).code == -18
        assert (await root.createwallet("b é"))["name"] == "b é"
        assert (await refusal(root.createwallet("b é"))).code == -4
        assert await root.listwallets() == ["", "b é"]
        assert (await refusal(root.getnewaddress())).code == -19
        assert (await default.getaddressinfo(address))["ismine"]
        assert not (await other.getaddressinfo(address))["ismine"]
        assert (await refusal(other.signmessage(address, "text"))).code == -4


async def test_locked_outputs_pay_for_nothing_but_still_count(rpc):
    await rpc.name_register("p/a")
    await rpc.mine()
    outputs = await rpc.listunspent()
    assert await rpc.lockunspent(False, outputs)
    assert await rpc.listunspent() == []
    assert len(await rpc.listlockunspent()) == len(outputs)
    assert await rpc.getbalance() > 0
    assert (await refusal(rpc.lockunspent(False, outputs))).code == -8
    assert (await refusal(rpc.name_update("p/a", "{}"))).code == -6
    assert (await refusal(rpc.name_register("p/b"))).code == -6
    assert await rpc.lockunspent(True)
    assert [await rpc.name_update("p/a", "{}")] == await rpc.getrawmempool()


async def test_a_passphrase_guards_signing_and_sending(rpc):
    address = await rpc.getnewaddress()
    assert "unlocked_until" not in await rpc.getwalletinfo()
    await rpc.encryptwallet("open sesame")
    assert (await rpc.getwalletinfo())["unlocked_until"] == 0
    assert (await refusal(rpc.signmessage(address, "text"))).code == -13
    assert (await refusal(rpc.name_register("p/a"))).code == -13
    assert (await refusal(rpc.walletpassphrase("open barley", 600))).code == -14
    assert (await refusal(rpc.encryptwallet("again"))).code == -15
    await rpc.walletpassphrase("open sesame", 600)
    assert (await rpc.getwalletinfo())["unlocked_until"] > 0
    assert await rpc.name_register("p/a")
    await rpc.walletlock()
    assert (await refusal(rpc.signmessage(address, "text"))).code == -13

    async def locked():
        return (await rpc.getwalletinfo())["unlocked_until"] == 0

    await rpc.walletpassphrase("open sesame", 0)
    await until(locked)
