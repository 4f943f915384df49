"""`broadside create`: open a channel or a challenge, and print its id."""

import argparse

from broadside.console import errands, flags, venue
from gsp import FlagParser


def configure(parser: FlagParser) -> None:
    flags.add_game(parser)
    flags.add_terms(parser)
    flags.add_seat_flags(parser)


def run(args: argparse.Namespace) -> int:
    return venue.run(args, errands.create)
