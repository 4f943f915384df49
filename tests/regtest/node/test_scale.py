"""Work is counted in SQLite's virtual machine steps, which no load on the computer changes."""

from regtest.node.calls import METHODS, Call, Services
from regtest.node.chain import Chain
from regtest.node.publisher import publishing
from regtest.node.store import opened_store
from regtest.node.wallets import Wallets
from tests.support.node import FOREIGN_ADDRESS


async def test_no_everyday_call_costs_more_on_a_long_chain(tmp_path):
    with opened_store(tmp_path) as db, publishing(db) as publisher:
        node = Call(Services(Chain(db, publisher), Wallets(db), publisher), None)

        async def call(method, *params):
            return await METHODS[method].invoke(node, list(params))

        async def play(player):
            await call("name_register", f"p/{player}", '{"g":{"xs":1}}')
            await call("name_update", "p/regular", '{"g":{"xs":2}}')
            return await call("generatetoaddress", 5, FOREIGN_ADDRESS)

        async def steps_of_a_round(player):
            steps = []
            db.set_progress_handler(lambda: bool(steps.append(1)), 1)
            first, *_ = await play(player)
            for method in ("invalidateblock", "reconsiderblock", "getblock"):
                await call(method, first)
            await call("game_sendupdates", "xs", first)
            for method in ("name_show", "name_pending", "name_list"):
                await call(method, f"p/{player}")
            for method in ("getrawmempool", "getblockchaininfo", "getwalletinfo", "name_pending"):
                await call(method)
            db.set_progress_handler(None)
            return len(steps)

        await call("name_register", "p/regular")
        await call("generatetoaddress", 20, FOREIGN_ADDRESS)
        short = await steps_of_a_round("early")
        for player in range(300):
            await play(player)
        assert await steps_of_a_round("late") < short * 1.05
