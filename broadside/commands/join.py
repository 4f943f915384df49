"""`broadside join`: join a channel that waits for an opponent, or accept a challenge."""

import argparse

from broadside.console import errands, flags, venue
from gsp import FlagParser


def configure(parser: FlagParser) -> None:
    flags.add_game(parser)
    flags.add_id(parser)
    flags.add_terms(parser, accepting=True)
    flags.add_seat_flags(parser)


def run(args: argparse.Namespace) -> int:
    return venue.run(args, errands.join)
