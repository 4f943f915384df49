"""`broadside tower`: watches channels for players who are offline."""

import argparse
import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Any

from broadside.host_flags import channel_id, player_name
from broadside.rule_sets import add_rules_flag, named_rules, rules_on
from channel.daemon.host import HostSettings
from channel.journal import default_datadir
from channel.keys import Network
from channel.player import Player
from channel.tower import Terms, Tower, running_tower, serve_tower
from gsp.flags import port_number, whole_number
from gsp.process import first_of, run_service
from ships.player import ships_player

DEFAULT_PORT = 32600

_SHIPS = ("ships", "xayaships")
_TABLETOP = ("tabletop", "chess", "go")
_LIMITS = {
    "channels": "channels to watch",
    "channel_transactions": "transactions for one channel",
    "daily_transactions": "transactions in 24 hours",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--name", type=player_name, required=True, help="the tower's own name, without p/")
    add("--xaya_rpc_url", required=True, help="the node: http://USER:PASSWORD@HOST:PORT[/wallet/W]")
    add("--xaya_rpc_cookie", type=Path, help="the node's .cookie file, in place of USER:PASSWORD")
    add("--gsp_rpc_url", required=True, help="the GSP")
    add("--broadcast_rpc_url", help="a relay, on which to listen for the watched channels' proofs")
    add("--datadir", type=Path, default=default_datadir(), help="(default: %(default)s)")
    add(
        "--port",
        "--rpc_port",
        type=port_number,
        default=DEFAULT_PORT,
        help="where to serve JSON-RPC; 0 picks a free port (default: %(default)s)",
    )
    add("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    add(
        "--watch",
        type=_watch,
        action="append",
        default=[],
        metavar="CHANNEL[:PLAYER]",
        help="guard this player, or both, outside the limits; may be repeated",
    )
    add(
        "--game",
        type=lambda text: text.strip().lower(),
        choices=_SHIPS + _TABLETOP,
        default=_SHIPS[0],
        help="one tabletop tower serves both chess and go (default: %(default)s)",
    )
    add_rules_flag(parser)
    limits = parser.add_argument_group("limits for callers")
    limits.add_argument(
        "--only",
        type=player_name,
        action="append",
        default=[],
        metavar="PLAYER",
        help="guard nobody else; may be repeated",
    )
    for name, meaning in _LIMITS.items():
        limits.add_argument(
            f"--max-{name.replace('_', '-')}",
            dest=name,
            type=_count,
            default=getattr(Terms, name),
            metavar="N",
            help=f"{meaning} (default: %(default)s)",
        )


def run(args: argparse.Namespace) -> int:
    return run_service(lambda: _serve(args))


async def _serve(args: argparse.Namespace) -> None:
    settings = HostSettings(
        node_url=args.xaya_rpc_url,
        gsp_url=args.gsp_rpc_url,
        relay_url=args.broadcast_rpc_url,
        datadir=args.datadir.expanduser(),
        cookie=args.xaya_rpc_cookie,
    )
    terms = Terms(args.name, frozenset(args.only), **{key: getattr(args, key) for key in _LIMITS})
    async with (
        running_tower(_player_for(args), settings, terms) as tower,
        serve_tower(tower, args.port, args.host) as server,
    ):
        address = f"[{args.host}]" if ":" in args.host else args.host
        print(f"The tower is listening at http://{address}:{server.port}", flush=True)
        watching = [_keep(tower, *watch) for watch in args.watch]
        await first_of(server.stopped.wait(), tower.failure(), *watching)


def _player_for(args: argparse.Namespace) -> Callable[[Network], Player[Any]]:
    if args.game in _SHIPS:
        named = named_rules(args.rules)
        return lambda network: ships_player(rules_on(network, named))
    from tabletop import TabletopPlayer  # Late: without the extra, it says what to install.

    return lambda _: TabletopPlayer()


async def _keep(tower: Tower[Any], channel: str, player: str | None) -> None:
    await tower.watch_own(channel, player)
    await asyncio.Event().wait()


def _watch(text: str) -> tuple[str, str | None]:
    channel, colon, player = text.partition(":")
    return channel_id(channel), player_name(player) if colon else None


def _count(text: str) -> int:
    return whole_number(text, f"{text!r} is no limit: give 0 or more")
