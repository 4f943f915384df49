"""How a GSP is set up, in code or with the flags that Xaya's GSPs share."""

import argparse
import os
from dataclasses import dataclass, field
from pathlib import Path

from gsp.errors import SetupError
from gsp.flags import FlagParser, port_number


@dataclass(frozen=True)
class Settings:
    node_url: str = field(repr=False)
    datadir: Path
    """The store is in `datadir / game id / chain`."""
    rpc_port: int | None = None
    """None for no server, 0 for any free port."""
    rpc_host: str = "127.0.0.1"
    pruning: int = -1
    """How many blocks can be undone, or -1 for all."""
    pending_moves: bool = True
    wait_for_node: bool = True
    """If false, a node that does not answer at the start is a SetupError."""
    protocol: int = 1
    """The version of JSON-RPC that the node speaks."""
    cookie: Path | None = None
    """The node's cookie file, for a URL without credentials."""


def gsp_flags(parser: FlagParser) -> None:
    """Add the flags that `settings_from_flags` reads."""
    add = parser.add_argument
    add("--xaya_rpc_url", metavar="URL", help="the node: http://USER:PASSWORD@HOST:PORT")
    add("--xaya_rpc_cookie", metavar="FILE", help="the node's .cookie, in place of a password")
    add(
        "--xaya_rpc_protocol",
        type=int,
        choices=(1, 2),
        default=1,
        help="the node's version of JSON-RPC (default: 1)",
    )
    parser.add_switch("xaya_rpc_wait", False, "has no effect: the node is always waited for")
    add(
        "--game_rpc_port",
        type=port_number,
        default=0,
        metavar="PORT",
        help="where to serve JSON-RPC (default: 0, no server)",
    )
    parser.add_switch("game_rpc_listen_locally", True, "serve this computer only")
    add(
        "--enable_pruning",
        type=int,
        default=-1,
        metavar="BLOCKS",
        help="how many blocks of undo data to keep (default: -1, all)",
    )
    add("--datadir", metavar="DIR", help="where to keep the state, under GAME/CHAIN")
    parser.add_switch("pending_moves", True, "track the moves in the mempool")


def settings_from_flags(args: argparse.Namespace) -> Settings:
    if not args.xaya_rpc_url:
        raise SetupError(
            "--xaya_rpc_url must be set. Give the node as http://USER:PASSWORD@HOST:PORT."
        )
    if not args.datadir:
        raise SetupError("--datadir must be set. Give a directory for the game's state.")
    return Settings(
        node_url=args.xaya_rpc_url,
        datadir=_path(args.datadir),
        rpc_port=args.game_rpc_port or None,
        rpc_host="127.0.0.1" if args.game_rpc_listen_locally else "0.0.0.0",
        pruning=args.enable_pruning,
        pending_moves=args.pending_moves,
        protocol=args.xaya_rpc_protocol,
        cookie=_path(args.xaya_rpc_cookie) if args.xaya_rpc_cookie else None,
    )


def _path(text: str) -> Path:
    # A shell leaves the tilde in --flag=~/x alone.
    return Path(os.path.expanduser(text))
