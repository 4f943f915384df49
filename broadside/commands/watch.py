"""`broadside watch`: follow a game of chess or Go live, and chat with the other spectators."""

import argparse

from broadside.console import flags, venue, watching
from gsp import FlagParser


def configure(parser: FlagParser) -> None:
    parser.add_argument("game", type=flags.word, choices=flags.TABLETOP)
    parser.add_argument(
        "id",
        nargs="?",
        type=flags.id_start,
        metavar="ID",
        help="the game; its start will do. Without it, the running games are listed",
    )
    flags.add_name(parser, "what the chat calls you; it need not be registered")
    flags.add_network_flags(parser)


def run(args: argparse.Namespace) -> int:
    return venue.run(args, watching.watch)
