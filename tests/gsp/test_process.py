"""A GSP as a process: killed, signalled and misconfigured."""

import asyncio
import random
import signal
import sys
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import pytest

from gsp import run_gsp
from gsp.process import run_until_signal
from gsp.rpc_client import RpcClient, RpcUnavailable
from tests.support.gsp_game import NOTES
from tests.support.gsp_node import GENESIS
from tests.support.waiting import free_port, until


@asynccontextmanager
async def gsp_process(node, datadir):
    port = free_port()
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "tests.support.gsp_game", "-xaya_rpc_url", node.url),
        *(f"--datadir={datadir}", f"--game_rpc_port={port}"),
        cwd=Path(__file__).parents[2],
    )
    try:
        async with RpcClient(f"127.0.0.1:{port}") as client:
            yield process, client
    finally:
        if process.returncode is None:
            process.kill()
        await process.wait()


async def state_from(client, height):
    async def reached():
        with suppress(RpcUnavailable):
            reply = await client.call("getcurrentstate")
            return reply.get("height", -1) >= height and reply

    return await until(reached)


async def test_sigkill_in_mid_work_loses_nothing_and_sigterm_is_clean(node, tmp_path):
    chance, seen = random.Random(1), 1
    node.page_size = 50
    node.mine()
    for _ in range(3):
        async with gsp_process(node, tmp_path) as (_, client):
            await state_from(client, seen)
            node.mine_many(300)
            seen = (await state_from(client, seen + chance.randrange(1, 100)))["height"]
            node.mine_many(300)
        node.requested_from = []
        node.detach(chance.randrange(3))
        node.mine_many(3)
    async with gsp_process(node, tmp_path) as (process, client):
        reply = await state_from(client, len(node.active) - 1)
        assert reply["gamestate"] == node.expected_state()
        assert GENESIS not in node.requested_from
        process.terminate()
        assert await process.wait() == 0


@pytest.mark.parametrize(
    ("argv", "complaint"),
    [
        (["--datadir=d"], "--xaya_rpc_url must be set"),
        (["--xaya_rpc_url=http://localhost:1"], "--datadir must be set"),
        (["--datadir=d", "--xaya_rpc_url=ftp://u:secret@localhost"], "is malformed"),
    ],
)
def test_a_setup_error_is_one_line(capsys, argv, complaint):
    assert run_gsp(NOTES, argv) == 1
    error = capsys.readouterr().err
    assert complaint in error
    assert error.count("\n") == 1
    assert "secret" not in error


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_second_signal_does_not_cut_the_clean_up_short(number):
    cleaned = []

    async def work():
        try:
            signal.raise_signal(number)
            await asyncio.Event().wait()
        finally:
            signal.raise_signal(number)
            await asyncio.sleep(0.02)
            cleaned.append(True)

    assert run_until_signal(work) is False
    assert cleaned


def test_work_that_ends_by_itself():
    assert run_until_signal(lambda: asyncio.sleep(0)) is True
