"""`broadside abort`: close one's own channel, before anybody has joined it."""

import argparse

from broadside.console import errands, flags, venue
from gsp import FlagParser


def configure(parser: FlagParser) -> None:
    flags.add_game(parser)
    flags.add_id(parser)
    flags.add_seat_flags(parser)


def run(args: argparse.Namespace) -> int:
    return venue.run(args, errands.abort)
