"""The `broadside` command. A subcommand is imported only when it runs, for a quick start."""

import importlib
import sys
from collections.abc import Sequence

from broadside.exits import exit_status
from broadside.version import add_version_flag
from gsp.flags import FlagParser

COMMANDS = {
    "demo": "watch a whole game, from opening the channel to settling it on chain",
    "play": "play in the terminal, against a friend or the computer",
    "watch": "watch a game of chess or Go live",
    "serve": "serve the page and the Game API",
    "bot": "let the computer play unattended",
    "check": "say whether a fleet is legal",
    "verify": "check the moves and signatures of a game record",
    "create": "open a channel, or a challenge",
    "join": "join an open channel, or accept a challenge",
    "abort": "close a channel that nobody has joined, or withdraw from a challenge",
    "lobby": "list the channels or challenges that wait for an opponent",
    "stats": "show the leaderboard, or one player",
    "node": "run the embedded regtest node",
    "relay": "run a relay for off-chain messages",
    "tower": "watch channels for players who are offline",
    "scenario": "run a regtest scenario and tell its story",
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    return exit_status("broadside", lambda: _run(arguments))


def _run(arguments: list[str]) -> int:
    parser = FlagParser(prog="broadside", description="Game channels for Xaya.")
    add_version_flag(parser)
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if arguments[:1] == [name]:
            command = importlib.import_module(f"broadside.commands.{name}")
            command.configure(subparser)
            return int(command.run(subparser.parse_args(arguments[1:])))
    parser.parse_args(arguments)
    parser.print_help()
    return 0
