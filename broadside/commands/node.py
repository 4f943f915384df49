"""`broadside node`: the embedded regtest node."""

import argparse
import asyncio
from pathlib import Path

import platformdirs

from gsp.errors import SetupError
from gsp.flags import port_number, seconds
from gsp.process import run_service
from regtest.node import mine_automatically, running_node
from regtest.node.running import local_url

XAYA_REGTEST_PORT = 18493


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=port_number,
        default=XAYA_REGTEST_PORT,
        help="the RPC port on 127.0.0.1; 0 picks a free one (default: %(default)s)",
    )
    parser.add_argument(
        "--datadir",
        type=Path,
        default=platformdirs.user_data_path("broadside") / "node",
        help="where the chain and the wallets are kept (default: %(default)s)",
    )
    parser.add_argument("--rpcuser", help="the user name to require (default: none is required)")
    parser.add_argument("--rpcpassword", help="the password that goes with --rpcuser")
    parser.add_argument(
        "--mine",
        type=seconds,
        metavar="SECONDS",
        help="mine each transaction at once, and an empty block this often (default: when asked)",
    )


def run(args: argparse.Namespace) -> int:
    if (args.rpcuser is None) != (args.rpcpassword is None):
        raise SetupError("--rpcuser and --rpcpassword go together. Give both, or neither.")
    credentials = None if args.rpcuser is None else (args.rpcuser, args.rpcpassword)
    return run_service(lambda: _serve(args, credentials))


async def _serve(args: argparse.Namespace, credentials: tuple[str, str] | None) -> None:
    async with (
        running_node(args.datadir.expanduser(), args.port, credentials) as node,
        asyncio.TaskGroup() as tasks,
    ):
        url = local_url(node.port, ("USER", "PASSWORD") if credentials else None)
        print(f"The regtest node is listening at {url}", flush=True)
        miner = args.mine and tasks.create_task(mine_automatically(node, interval=args.mine))
        await node.stopped()
        if miner:
            miner.cancel()
