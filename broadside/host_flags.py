"""The flags with which a daemon reaches its node, GSP, relay and journal."""

import argparse
import os
from pathlib import Path

from channel.daemon.host import HostSettings
from channel.encoding import read_id
from channel.engine import Policy
from channel.errors import Malformed
from channel.journal import default_datadir
from gsp import FlagParser, SetupError
from gsp.flags import whole_number

_AUTOPILOT_SETTING = "SHIPS_AUTOPILOT"
_SWITCH_WORDS = {
    **dict.fromkeys(("", "1", "true", "yes", "on"), True),
    **dict.fromkeys(("0", "false", "no", "off"), False),
}
_LONGEST_NAME = 254  # The node takes 256 bytes, with `p/`.


def add_host_flags(parser: FlagParser, *, required: bool = True) -> None:
    parser.add_argument(
        "--xaya_rpc_url",
        required=required,
        help="the node: http://USER:PASSWORD@HOST:PORT[/wallet/W]",
    )
    parser.add_argument(
        "--xaya_rpc_cookie", type=Path, help="the node's .cookie file, in place of USER:PASSWORD"
    )
    parser.add_switch("xaya_rpc_legacy_protocol", True, "speak JSON-RPC 1.0 to the node")
    parser.add_argument("--gsp_rpc_url", required=required, help="the GSP")
    parser.add_argument(
        "--broadcast_rpc_url", required=required, help="the relay: http:// or nats://"
    )
    parser.add_argument("--tower_rpc_url", help="a tower, which is given every proof")
    parser.add_argument(
        "--datadir", type=Path, help=f"where the journal is kept (default: {default_datadir()})"
    )
    parser.add_switch(
        "autopilot", True, f"fight for the player unasked; or set {_AUTOPILOT_SETTING}"
    )
    parser.set_defaults(autopilot=None)
    parser.add_argument(
        "--dispute_after",
        type=block_count,
        default=Policy().silent_blocks,
        metavar="BLOCKS",
        help="dispute an opponent who is silent for this long (default: %(default)s)",
    )


def host_settings(args: argparse.Namespace) -> HostSettings:
    autopilot = _autopilot_setting() if args.autopilot is None else args.autopilot
    return HostSettings(
        node_url=args.xaya_rpc_url,
        gsp_url=args.gsp_rpc_url,
        relay_url=args.broadcast_rpc_url,
        datadir=(args.datadir or default_datadir()).expanduser(),
        policy=Policy(autopilot=autopilot, silent_blocks=args.dispute_after),
        cookie=args.xaya_rpc_cookie,
        node_protocol=1 if args.xaya_rpc_legacy_protocol else 2,
        tower_url=args.tower_rpc_url,
    )


def _autopilot_setting() -> bool:
    word = os.environ.get(_AUTOPILOT_SETTING, "").strip().lower()
    if word not in _SWITCH_WORDS:
        raise SetupError(f"{_AUTOPILOT_SETTING} is {word!r}. Set it to 1 or 0.")
    return _SWITCH_WORDS[word]


def channel_id(text: str) -> str:
    try:
        return read_id(text.strip())
    except Malformed as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def player_name(text: str) -> str:
    try:
        fits = 0 < len(text.encode()) <= _LONGEST_NAME
    except UnicodeError:
        raise argparse.ArgumentTypeError("a name must be UTF-8") from None
    if not fits or min(text) < " ":
        raise argparse.ArgumentTypeError(
            f"a name has 1 to {_LONGEST_NAME} bytes, and no control characters"
        )
    return text


def block_count(text: str) -> int:
    return whole_number(text, f"{text!r} is no number of blocks: give 1 or more", least=1)
