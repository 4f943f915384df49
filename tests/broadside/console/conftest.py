import asyncio
from types import SimpleNamespace

import pytest

from broadside.console import computer
from channel.keys import REGTEST
from regtest.network import running_network
from regtest.node import mine_automatically
from ships.chain import ships_game
from ships.rules import DECLARATION
from tests.support.console import Terminal
from tests.support.referees import FLEET


@pytest.fixture
async def start(monkeypatch):
    """Starts a command, on the embedded network of the test's data home unless told otherwise."""
    monkeypatch.setattr(computer, "_MOVE_SECONDS", 0)
    terminals = []

    def started(*words, **options):
        terminals.append(Terminal(*words, **options))
        return terminals[-1]

    yield started
    for terminal in reversed(terminals):
        await terminal.close()


@pytest.fixture
def run(start):
    """The output of a command whose input is piped."""
    return lambda *words, script=(): start(*words, script=script).ended()


@pytest.fixture
async def real(tmp_path):
    """A network that the commands know by its URLs alone. It mines transactions at once."""
    async with running_network(tmp_path / "network", ships_game(DECLARATION, REGTEST)) as network:
        miner = asyncio.create_task(mine_automatically(network.node, interval=600, delay=0.01))
        gsp = ["--gsp_rpc_url", network.gsp_urls["xs"]]
        flags = ["--xaya_rpc_url", network.node.url, *gsp, "--broadcast_rpc_url", network.relay_url]
        yield SimpleNamespace(
            network=network,
            node=network.node,
            miner=miner,
            gsp=gsp,
            flags=[*flags, "--rules", "declaration"],
        )
        miner.cancel()


@pytest.fixture
def fleet_file(tmp_path):
    path = tmp_path / "fleet.txt"
    path.write_text(FLEET)
    return path
