"""The flags that the commands for people share."""

import argparse
import re
from collections.abc import Iterable

from broadside.host_flags import add_host_flags, player_name
from broadside.rule_sets import add_rules_flag
from channel.paging import LONGEST_PAGE
from gsp import FlagParser, SetupError
from gsp.flags import seconds
from ships.bot import Level

SHIPS = "ships"
TABLETOP = ("chess", "go")
GAMES = (SHIPS, *TABLETOP)
TERMS = (
    "to",
    "colour",
    "ranked",
    "seconds_per_player",
    "seconds_per_move",
    "blocks",
    "target_rating",
    "comment",
    "size",
    "komi",
    "handicap",
)
TABLETOP_ONLY = (*TERMS, "pick", "engine", "my_engine", "think")
SHIPS_ONLY = ("level", "fleet")
"""Each of these is None unless it is given, also for a command that lacks it."""
TIME_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86400}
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
    add_name(parser, "your Xaya name, without p/ (on the embedded node there is a default)")
    parser.add_argument(
        "-y", "--yes", action="store_true", help="register a missing name without asking"
    )
    parser.add_argument(
        "--wallet_key",
        action="store_true",
        help="sign moves through the node's wallet, not with a channel key in the data directory",
    )
    add_network_flags(parser)


def add_network_flags(parser: FlagParser) -> None:
    parser.epilog = (
        "Without --xaya_rpc_url this uses the embedded node of the data directory, which needs no "
        "setting up and mines by itself."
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


def add_computer_flags(parser: FlagParser) -> None:
    add = parser.add_argument_group("the computer").add_argument
    levels = [str(level) for level in Level]
    add("--level", type=word, choices=levels, help="at Xayaships (default: hard)")
    add(
        "--engine",
        metavar="COMMAND",
        help="at chess or Go: a UCI or GTP engine, such as stockfish or gnugo, for the weak bot",
    )
    add("--think", type=seconds, metavar="SECONDS", help="an engine's time a move (default: 1)")


def add_terms(parser: FlagParser, *, accepting: bool = False) -> None:
    """Whoever is `accepting` sets no terms of the game."""
    add = parser.add_argument_group("a challenge to chess or Go").add_argument
    add("--comment", metavar="TEXT", help="a line for the other side")
    add("--blocks", type=count, metavar="N", help="expiry (default: 120, and 20 for an acceptance)")
    if accepting:
        return
    add("--to", type=player_name, metavar="NAME", help="who alone may accept (default: anyone)")
    add(
        "--colour",
        "--color",
        type=word,
        choices=("white", "black", "first", "second", "auto"),
        help="yours; with auto, the default, the lower rated player begins",
    )
    add("--unranked", dest="ranked", action="store_const", const=False, help="leave ratings alone")
    for limit, default in (("player", "1h"), ("move", "10m")):
        summary = f"like 90, 5m, 2h or 3d; 0 for no limit (default: {default})"
        add(f"--seconds_per_{limit}", type=_duration, metavar="TIME", help=summary)
    add("--target_rating", type=count, metavar="N", help="the opponent that you hope for")
    add("--size", type=count, metavar="N", help="of the Go board (default: 19)")
    add("--komi", type=_points, metavar="POINTS", help="default: 7.5, or 0.5 with a handicap")
    add("--handicap", type=_handicap, metavar="STONES", help="0 to 9, or auto: from the ratings")


def refuse(args: argparse.Namespace, names: Iterable[str], games: str) -> None:
    """Flags that belong to other `games`."""
    for name in names:
        if getattr(args, name) is not None:
            flag = "unranked" if name == "ranked" else name
            raise SetupError(f"--{flag} is for {games} only. Leave it out, or name that game.")


def spelled(args: argparse.Namespace, names: Iterable[str]) -> tuple[str, ...]:
    """Those of the flags that were given, for a command line."""
    given = [(name, getattr(args, name)) for name in names]
    return tuple(each for name, value in given if value for each in (f"--{name}", str(value)))


def _duration(text: str) -> int:
    parts = re.fullmatch(r"([0-9]{1,9}) ?(?:([smhd])[a-z]*)?", word(text))
    if parts is None or word(text).endswith(("ms", "month", "months")):
        raise argparse.ArgumentTypeError(f"{text[:20]!a} is no time: give one like 90, 5m or 2h")
    return int(parts[1]) * TIME_UNITS[parts[2] or "s"]


def _points(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text[:20]!a} is no komi: give one like 6.5") from None


def _handicap(text: str) -> int | str:
    if not re.fullmatch(r"[0-9]|auto", word(text)):
        raise argparse.ArgumentTypeError(f"{text[:20]!a} is no handicap: give 0 to 9, or auto")
    return "auto" if word(text) == "auto" else int(text)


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
