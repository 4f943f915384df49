"""`shipsd`, the Xayaships game-state processor."""

from collections.abc import Sequence

from broadside.exits import exit_status
from broadside.rule_sets import add_rules_flag, named_rules, rules_on
from broadside.version import add_version_flag
from channel.keys import network_named
from gsp import FlagParser, Game, gsp_flags, running_gsp, settings_from_flags
from gsp.process import run_service
from ships.chain import ships_game


def main(argv: Sequence[str] | None = None) -> int:
    parser = FlagParser(prog="shipsd", description="Follow a Xaya node and serve Xayaships' state.")
    gsp_flags(parser)
    add_rules_flag(parser)
    add_version_flag(parser)
    args = parser.parse_args(argv)

    async def serve() -> None:
        named = named_rules(args.rules)

        def game_for(chain: str) -> Game:
            network = network_named(chain)
            return ships_game(rules_on(network, named), network)

        async with running_gsp(game_for, settings_from_flags(args)) as running:
            await running.stopped()

    return exit_status(parser.prog, lambda: run_service(serve))
