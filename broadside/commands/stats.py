"""`broadside stats`: the leaderboard, or one player."""

import argparse

from broadside.console import errands, flags, venue
from broadside.host_flags import player_name
from gsp import FlagParser, SetupError


def configure(parser: FlagParser) -> None:
    parser.add_argument(
        "words",
        nargs="*",
        type=player_name,
        metavar="[GAME] NAME",
        help=f"one of {', '.join(flags.GAMES)} (default: {flags.SHIPS}), and a player to show",
    )
    flags.add_name(parser, "the player to show, if the name is also that of a game")
    flags.add_list_flags(parser)


def run(args: argparse.Namespace) -> int:
    words = list(args.words)
    names_game = words and flags.word(words[0]) in flags.GAMES
    args.game = flags.word(words.pop(0)) if names_game else flags.SHIPS
    if len(words) + bool(args.playername) > 1:
        raise SetupError(f"give one of {', '.join(flags.GAMES)}, and at most one player.")
    args.playername = words[0] if words else args.playername
    return venue.run(args, errands.stats)
