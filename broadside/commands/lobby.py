"""`broadside lobby`: list the channels that wait for an opponent."""

import argparse

from broadside.console import errands, flags, venue
from gsp import FlagParser


def configure(parser: FlagParser) -> None:
    flags.add_game(parser)
    flags.add_list_flags(parser)


def run(args: argparse.Namespace) -> int:
    return venue.run(args, errands.lobby)
