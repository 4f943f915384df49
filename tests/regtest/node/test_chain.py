from statistics import median_high

from tests.support.node import FOREIGN_ADDRESS, refusal

GENESIS = "6f750b36d22f1dc3d0a6e483af45301022646dfc3b3ba2187865f5a7d6d83ab1"


async def test_the_chain_starts_at_the_regtest_genesis(rpc):
    assert await rpc.getblockhash(0) == GENESIS
    header = await rpc.getblockheader(GENESIS.upper())
    assert (header["hash"], header["height"], header["time"]) == (GENESIS, 0, 1_300_000_000)
    assert "previousblockhash" not in header
    assert (await rpc.getblockchaininfo())["chain"] == "regtest"
    assert 1_130_000 <= (await rpc.getnetworkinfo())["version"] < 1_140_000


async def test_mined_blocks_link_up_and_follow_the_median_time(rpc):
    base = await rpc.getblockcount()
    hashes = await rpc.mine(14)
    headers = [await rpc.getblockheader(block) for block in hashes]
    assert await rpc.getbestblockhash() == hashes[-1]
    assert [header["height"] for header in headers] == list(range(base + 1, base + 15))
    assert [header["previousblockhash"] for header in headers[1:]] == hashes[:-1]
    assert [header.get("nextblockhash") for header in headers] == [*hashes[1:], None]
    assert [header["confirmations"] for header in headers] == list(range(14, 0, -1))
    assert headers[-1]["mediantime"] == median_high(header["time"] for header in headers[-11:])
    assert headers[-1]["time"] > headers[-2]["mediantime"]
    assert await rpc.mine(0) == []


async def test_a_block_takes_the_whole_mempool(rpc):
    first, second = await rpc.move("a", 1), await rpc.move("a", 2)
    assert set(await rpc.getrawmempool()) == set(await rpc.getrawmempool(True)) == {first, second}
    assert first in (await rpc.getmempoolentry(second))["depends"]
    [block] = await rpc.mine()
    assert (await rpc.getblock(block))["tx"][1:] == [first, second]
    assert await rpc.getrawmempool() == []
    assert (await refusal(rpc.getmempoolentry(first))).code == -5


async def test_generateblock_mines_only_what_it_is_given(rpc):
    first, second = await rpc.move("a", 1), await rpc.move("a", 2)
    await rpc.generateblock(FOREIGN_ADDRESS, [])
    assert len(await rpc.getrawmempool()) == 2
    for wrong in ([second], [second, first], [first, first]):
        assert (await refusal(rpc.generateblock(FOREIGN_ADDRESS, wrong))).code == -25
    block = (await rpc.generateblock(FOREIGN_ADDRESS, [first]))["hash"]
    assert (await rpc.getblock(block))["tx"][1:] == [first]
    assert await rpc.getrawmempool() == [second]
    assert (await refusal(rpc.generateblock(FOREIGN_ADDRESS, [first]))).code == -5


async def test_invalidation_returns_transactions_to_the_mempool(rpc):
    registration = await rpc.move("a", 1)
    await rpc.mine()
    update, later = await rpc.move("a", 2), await rpc.move("a", 3)
    block = (await rpc.generateblock(FOREIGN_ADDRESS, [update]))["hash"]
    await rpc.generateblock(FOREIGN_ADDRESS, [])
    await rpc.invalidateblock(block)
    assert (await rpc.name_show("p/a"))["txid"] == registration
    assert [entry["txid"] for entry in await rpc.name_pending("p/a")] == [update, later]
    assert (await rpc.getblockheader(block))["confirmations"] == -1
    assert await rpc.mine() != [block]
    assert (await rpc.name_show("p/a"))["txid"] == later


async def test_a_transaction_is_dropped_when_the_chain_gets_shorter_than_it_was_made_at(rpc):
    [tip] = await rpc.mine()
    # Core gives one transaction in ten an earlier lock time, so it takes several to be sure.
    sent = [await rpc.move(player, 1) for player in "abcdefghij"]
    await rpc.invalidateblock(tip)
    assert set(await rpc.getrawmempool()) < set(sent)


async def test_only_ten_blocks_of_an_invalidation_return_to_the_mempool(rpc):
    await rpc.move("a", 0)
    await rpc.mine()
    txid = await rpc.move("a", 1)
    await rpc.invalidateblock((await rpc.mine(10))[0])
    assert await rpc.getrawmempool() == [txid]
    deep = (await rpc.mine(11))[0]
    await rpc.move("a", 2)
    await rpc.invalidateblock(deep)
    assert await rpc.getrawmempool() == []
    again = await rpc.move("a", 1)
    assert await rpc.getrawmempool() == [again] != [txid]


async def test_the_longest_valid_branch_wins_and_of_two_equal_ones_the_older(rpc):
    old = await rpc.mine(2)
    await rpc.invalidateblock(old[0])
    new = await rpc.mine(2)
    await rpc.reconsiderblock(old[1])
    assert await rpc.getbestblockhash() == old[1]
    await rpc.invalidateblock(old[1])
    assert await rpc.getbestblockhash() == new[1]
    [longer] = await rpc.mine()
    await rpc.reconsiderblock(old[0])
    assert await rpc.getbestblockhash() == longer
    await rpc.invalidateblock(GENESIS)
    assert await rpc.getbestblockhash() == longer


async def test_a_reorg_drops_transactions_that_conflict_with_the_new_branch(rpc):
    await rpc.move("a", 0)
    await rpc.mine()
    winner = await rpc.move("a", "old branch")
    old = await rpc.mine(11)
    await rpc.invalidateblock(old[0])
    await rpc.move("a", "new branch")
    await rpc.mine()
    await rpc.move("a", "pending")
    await rpc.reconsiderblock(old[0])
    assert (await rpc.name_show("p/a"))["txid"] == winner
    assert await rpc.getrawmempool() == []


async def test_refusals(rpc):
    for call, code, words in [
        (rpc.getblockhash(10_000), -8, "out of range"),
        (rpc.getblockhash(-1), -8, "out of range"),
        (rpc.getblockhash(2**70), -1, "out of range"),
        (rpc.getblockhash("1"), -3, "Wrong type"),
        (rpc.getblockhash(None), -3, "Wrong type"),
        (rpc.getblockhash(), -1, "getblockhash"),
        (rpc.getblockhash(1, 2), -1, "getblockhash"),
        (rpc.getblockhash(tallness=1), -8, "Unknown named parameter tallness"),
        (rpc.getblockheader("00" * 32), -5, "Block not found"),
        (rpc.getblockheader("00"), -8, "hash must be of length 64"),
        (rpc.getblock("zz" * 32), -8, "must be hexadecimal"),
        (rpc.invalidateblock("00" * 32), -5, "Block not found"),
        (rpc.reconsiderblock("00" * 32), -5, "Block not found"),
        (rpc.generatetoaddress(1, "nowhere"), -5, "Invalid address"),
        (rpc.generatetoaddress(2**40, FOREIGN_ADDRESS), -1, "out of range"),
        (rpc.generateblock(FOREIGN_ADDRESS, ["00"]), -22, ""),
        (rpc.game_sendupdates("xs", GENESIS, None), -3, "null"),
        (rpc.trackedgames("add"), -1, "trackedgames"),
        (rpc.trackedgames("drop", "xs"), -8, "invalid command"),
        (rpc.game_sendupdates("xs", "00" * 32), -5, "fromblock not found"),
        (rpc.game_sendupdates("xs", GENESIS, "00" * 32), -5, "toblock not found"),
    ]:
        error = await refusal(call)
        assert (error.code, words in error.message) == (code, True), error
