"""`tabletopd`, the game-state processor for chess and Go."""

from collections.abc import Sequence

from broadside.exits import exit_status
from broadside.version import add_version_flag
from channel import network_named
from gsp import FlagParser, gsp_flags, running_gsp, settings_from_flags
from gsp.process import run_service


def main(argv: Sequence[str] | None = None) -> int:
    description = "Follow a Xaya node and serve the state of chess and Go."
    parser = FlagParser(prog="tabletopd", description=description)
    gsp_flags(parser)
    add_version_flag(parser)
    args = parser.parse_args(argv)

    async def serve() -> None:
        from tabletop import tabletop_game  # Late, so that a missing extra is one sentence.

        settings = settings_from_flags(args)
        async with running_gsp(lambda chain: tabletop_game(network_named(chain)), settings) as gsp:
            await gsp.stopped()

    return exit_status(parser.prog, lambda: run_service(serve))
