"""The flags that the commands for people share."""

import argparse
import math
import re

from broadside.host_flags import add_host_flags, player_name
from broadside.rule_sets import add_rules_flag
from channel.paging import LONGEST_PAGE
from gsp import FlagParser
from ships.bot import Level

SHIPS = "ships"
GAMES = (SHIPS,)
BLOCK_SECONDS = 30.0
"""As on the real chain."""

_SHORTEST_ID = 4
_PAGE = 20


def add_game(parser: FlagParser) -> None:
    parser.add_argument(
        "game", nargs="?", type=word, choices=GAMES, default=SHIPS, help="default: %(default)s"
    )


def add_id(parser: FlagParser) -> None:
    parser.add_argument("id", type=id_start, metavar="ID", help="its start will do")


def add_seat_flags(parser: FlagParser) -> None:
    """For a command that acts under a name."""
    parser.epilog = (
        "Without --xaya_rpc_url this uses the embedded node of the data directory, which needs no "
        "setting up and mines by itself."
    )
    add_name(parser, "your Xaya name, without p/ (on the embedded node there is a default)")
    parser.add_argument(
        "-y", "--yes", action="store_true", help="register a missing name without asking"
    )
    parser.add_argument(
        "--wallet_key",
        action="store_true",
        help="sign moves through the node's wallet, not with a channel key in the data directory",
    )
    add_host_flags(parser, required=False)
    add_rules_flag(parser)
    parser.add_argument(
        "--mine",
        type=seconds,
        default=BLOCK_SECONDS,
        metavar="SECONDS",
        help="how often the embedded node mines an empty block (default: %(default)g)",
    )


def add_name(parser: FlagParser, summary: str) -> None:
    parser.add_argument("--playername", "--name", type=player_name, metavar="NAME", help=summary)


def add_list_flags(parser: FlagParser) -> None:
    """For a command that only asks the GSP."""
    parser.epilog = "Without --gsp_rpc_url this asks the embedded node of the data directory."
    parser.add_argument(
        "--limit", type=_page_size, default=_PAGE, help="rows on a page (default: %(default)s)"
    )
    parser.add_argument("--after", metavar="CURSOR", help="the next page, as the last one tells")
    unused = len(parser._actions)
    add_host_flags(parser, required=False)
    for action in parser._actions[unused:]:
        # Taken all the same, so that one set of flags serves every command.
        if action.dest not in ("gsp_rpc_url", "datadir"):
            action.help = argparse.SUPPRESS
    add_rules_flag(parser)
    parser.set_defaults(mine=BLOCK_SECONDS)


def add_level(parser: FlagParser) -> None:
    parser.add_argument(
        "--level",
        type=word,
        choices=[str(level) for level in Level],
        default=Level.HARD,
        help="how well the computer plays (default: %(default)s)",
    )


def word(text: str) -> str:
    return text.strip().lower()


def id_start(text: str) -> str:
    """A channel's id, or enough of its start."""
    if not re.fullmatch(f"[0-9a-f]{{{_SHORTEST_ID},64}}", word(text)):
        raise argparse.ArgumentTypeError(
            f"{text[:70]!a} is no id: give its 64 hex digits, or at least the first {_SHORTEST_ID}"
        )
    return word(text)


def count(text: str) -> int:
    if not (re.fullmatch(r"[0-9]{1,9}", text.strip()) and int(text)):
        raise argparse.ArgumentTypeError(f"{text[:20]!a} is no count: give 1 or more")
    return int(text)


def _page_size(text: str) -> int:
    if count(text) > LONGEST_PAGE:
        raise argparse.ArgumentTypeError(f"a page has at most {LONGEST_PAGE} rows")
    return count(text)


def seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is no interval: give seconds above 0")
