"""`broadside bot`: the computer plays unattended."""

import argparse

from broadside.console import flags, unattended, venue
from gsp import FlagParser


def configure(parser: FlagParser) -> None:
    flags.add_game(parser)
    parser.add_argument(
        "--at_once",
        type=flags.count,
        default=4,
        metavar="N",
        help="how many games to play at the same time (default: %(default)s)",
    )
    parser.add_argument(
        "--games", type=flags.count, metavar="N", help="stop after this many (default: never)"
    )
    flags.add_computer_flags(parser)
    flags.add_terms(parser)
    flags.add_seat_flags(parser)


def run(args: argparse.Namespace) -> int:
    venue.run(args, unattended.bot)
    return 0  # For a server, a signal is the usual way to end.
