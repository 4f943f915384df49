"""`broadside relay`: the built-in relay for off-chain messages."""

import argparse
import asyncio
from dataclasses import fields

from channel.relay import Limits, running_relay
from gsp.flags import port_number
from gsp.process import allow_many_connections, run_service

DEFAULT_PORT = 32500


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=port_number,
        default=DEFAULT_PORT,
        help="the port to listen on; 0 picks a free one (default: %(default)s)",
    )
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)"
    )
    limits = parser.add_argument_group("limits")
    for limit in fields(Limits):
        limits.add_argument(
            f"--max-{limit.name.replace('_', '-')}",
            dest=limit.name,
            type=int,
            default=limit.default,
            metavar="N",
            help=f"{limit.metadata['meaning']} (default: %(default)s)",
        )


def run(args: argparse.Namespace) -> int:
    limits = Limits(**{limit.name: getattr(args, limit.name) for limit in fields(Limits)})
    allow_many_connections()
    return run_service(lambda: _serve(args.port, args.host, limits))


async def _serve(port: int, host: str, limits: Limits) -> None:
    async with running_relay(port, host, limits) as relay:
        print(f"The relay is listening at {relay.url}", flush=True)
        await asyncio.Future()
