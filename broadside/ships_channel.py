"""`ships-channel`, the daemon that plays one seat of one Xayaships channel."""

import argparse
import asyncio
import contextlib
import logging
from collections.abc import Sequence

from broadside.exits import exit_status
from broadside.host_flags import add_host_flags, channel_id, host_settings, player_name
from broadside.rule_sets import add_rules_flag, named_rules, rules_on
from broadside.version import add_version_flag
from channel.daemon.driver import SeatDriver
from channel.daemon.host import running_host
from gsp import FlagParser
from gsp.flags import port_number
from gsp.process import first_of, run_service
from gsp.rpc_server import serve_rpc
from ships.board import Board
from ships.daemon import ShipsMethods
from ships.player import ships_player

_log = logging.getLogger(__name__)


def main(argv: Sequence[str] | None = None) -> int:
    parser = FlagParser(prog="ships-channel", description="Play one seat of a Xayaships channel.")
    parser.add_argument("--channelid", type=channel_id, required=True, help="the channel, in hex")
    parser.add_argument(
        "--playername", type=player_name, required=True, help="the player's name, without p/"
    )
    parser.add_argument("--address", help="the signing address; the chain tells it anyway")
    parser.add_argument(
        "--rpc_port", type=port_number, default=0, help="where to serve JSON-RPC; 0 for nowhere"
    )
    parser.add_switch("rpc_listen_locally", True, "serve JSON-RPC on loopback only")
    add_host_flags(parser)
    add_rules_flag(parser)
    add_version_flag(parser)
    args = parser.parse_args(argv)
    return exit_status(parser.prog, lambda: run_service(lambda: _serve(args)))


async def _serve(args: argparse.Namespace) -> None:
    named = named_rules(args.rules)
    async with contextlib.AsyncExitStack() as stack:
        host = await stack.enter_async_context(
            running_host(
                lambda network: ships_player(rules_on(network, named)), host_settings(args)
            )
        )
        driver = host.sit(args.channelid, args.playername)
        methods = ShipsMethods(host, driver)
        _log.info("%s rules; the journal is in %s", host.journal.rules.name, host.journal.directory)
        if args.rpc_port:
            address = "127.0.0.1" if args.rpc_listen_locally else "0.0.0.0"
            await stack.enter_async_context(serve_rpc(methods.table(), args.rpc_port, host=address))
            _log.info("serving JSON-RPC on %s:%d", address, args.rpc_port)
        await first_of(methods.stopped.wait(), host.failure(), _narrate(driver, args.address))


async def _narrate(driver: SeatDriver[Board], address: str | None) -> None:
    await driver.until(lambda: driver.seat.chain)
    if driver.seat.channel is None:
        _log.warning("the channel is not on chain: it is unconfirmed, closed, or has another id")
    await driver.until(lambda: driver.seat.me is not None or driver.buried)
    channel, me = driver.seat.channel, driver.seat.me
    if channel is not None and me is not None:
        on_chain = channel.meta.participants[me].address
        if address and address != on_chain:
            _log.error("--address is %r, but the channel has %r; using that", address, on_chain)
    await driver.until(lambda: driver.buried)
    _log.info("the channel is closed and the close is buried: this daemon can be stopped")
    await asyncio.Event().wait()
