import asyncio
import re
import signal
import sys
from contextlib import asynccontextmanager
from types import SimpleNamespace

import pytest

from broadside.cli import main
from tests.support.node import client_of
from tests.support.waiting import until


@asynccontextmanager
async def command(datadir, *flags):
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "broadside", "node", "--port", "0", "--datadir", datadir, *flags),
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        line = (await process.stdout.readline()).decode()
        yield process, re.search(r"http://\S+", line)[0]
    finally:
        if process.returncode is None:
            process.kill()
        await process.wait()


async def test_chain_wallet_and_mempool_survive_sigkill(tmp_path):
    async with command(tmp_path) as (_, url), client_of(SimpleNamespace(url=url)) as rpc:
        address = await rpc.getnewaddress()
        await rpc.move("a", 1)
        [tip] = await rpc.mine()
        pending = await rpc.move("a", 2)
    async with command(tmp_path) as (process, url), client_of(SimpleNamespace(url=url)) as rpc:
        assert (await rpc.getbestblockhash(), await rpc.getrawmempool()) == (tip, [pending])
        assert await rpc.verifymessage(address, await rpc.signmessage(address, "text"), "text")
        assert await rpc.stop() == "Xaya Core stopping"
        assert await process.wait() == 0


async def test_it_mines_by_itself_keeps_its_password_and_ends_on_sigterm(tmp_path):
    flags = ("--mine", "0.01", "--rpcuser", "me", "--rpcpassword", "secret")
    async with command(tmp_path, *flags) as (process, url):
        assert "secret" not in url
        async with client_of(SimpleNamespace(url=url.replace("USER:PASSWORD", "me:secret"))) as rpc:
            await until(rpc.getblockcount)
        process.send_signal(signal.SIGTERM)
        assert await process.wait() == 0


def test_a_user_needs_a_password(capsys):
    assert main(["node", "--rpcuser", "me"]) != 0
    assert "--rpcpassword" in capsys.readouterr().err


@pytest.mark.parametrize("interval", ["0", "nan", "inf", "soon"])
def test_a_bad_interval_is_refused(capsys, interval):
    with pytest.raises(SystemExit):
        main(["node", "--mine", interval])
    assert "seconds above 0" in capsys.readouterr().err
