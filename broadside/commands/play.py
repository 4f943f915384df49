"""`broadside play`: a game in the terminal."""

import argparse

from broadside.console import flags, sitting, venue
from broadside.host_flags import player_name
from gsp import FlagParser


def configure(parser: FlagParser) -> None:
    flags.add_game(parser)
    opponents = parser.add_mutually_exclusive_group()
    opponents.add_argument(
        "--friend", action="store_true", help="wait for a friend, instead of playing the computer"
    )
    opponents.add_argument(
        "--join",
        "--channelid",
        type=flags.id_start,
        metavar="ID",
        help="join this channel, or take up your seat in it; the start of the id will do",
    )
    parser.add_argument(
        "--fleet",
        metavar="FILE",
        help="your Xayaships fleet, or - to type it (default: a random one)",
    )
    parser.add_argument("--new", action="store_true", help="do not resume an unfinished game")
    parser.add_argument(
        "--my_engine", metavar="COMMAND", help="a UCI or GTP engine that plays your own seat"
    )
    parser.add_argument(
        "--pick",
        type=player_name,
        metavar="NAME",
        help="whom to play of those who accept (default: ask; in a script, the first)",
    )
    flags.add_computer_flags(parser)
    flags.add_terms(parser)
    flags.add_seat_flags(parser)


def run(args: argparse.Namespace) -> int:
    return venue.run(args, sitting.play)
