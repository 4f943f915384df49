"""The flags of `broadside serve` that concern its channel games."""

import argparse
from pathlib import Path

from broadside.host_flags import block_count
from broadside.referees.opening import ChainSettings, RealChain
from broadside.rule_sets import add_rules_flag, named_rules
from gsp import SetupError
from gsp.flags import whole_number

_REAL_CHAIN = {
    "xaya_rpc_url": "the node: http://USER:PASSWORD@HOST:PORT[/wallet/W]",
    "xaya_rpc_cookie": "the node's .cookie file, in place of USER:PASSWORD",
    "gsp_rpc_url": "the Xayaships GSP",
    "tabletop_rpc_url": "the GSP of chess and Go, if you want them",
    "broadcast_rpc_url": "the relay that opponents on other servers use: http:// or nats://",
    "tower_rpc_url": "a tower, which is given every proof",
}
_LONGEST_SECONDS = 3600


def add_chain_flags(parser: argparse.ArgumentParser) -> None:
    add_rules_flag(parser)
    parser.add_argument(
        "--dispute_after",
        type=block_count,
        default=ChainSettings.silent_blocks,
        metavar="BLOCKS",
        help="dispute a player who is silent for this long (default: %(default)s)",
    )
    parser.add_argument(
        "--block-seconds",
        type=_seconds,
        default=ChainSettings.block_seconds,
        metavar="S",
        help="how often the embedded node mines unasked (default: %(default)s)",
    )
    parser.add_argument(
        "--bot-seconds",
        type=_seconds,
        default=ChainSettings.bot_seconds,
        metavar="S",
        help="the least time that a bot takes over a move (default: %(default)s)",
    )
    parser.add_argument(
        "--max-games",
        type=_count,
        default=ChainSettings.most_games,
        metavar="N",
        help="the most channel games at a time (default: %(default)s)",
    )
    real = parser.add_argument_group("a real node, in place of the embedded one")
    for name, meaning in _REAL_CHAIN.items():
        real.add_argument(f"--{name}", metavar=name.split("_")[-1].upper(), help=meaning)
    real.add_argument(
        "--sponsor",
        type=_count,
        metavar="N",
        help="let visitors start N games a day at the wallet's expense "
        "(default: none, once other machines can reach the server)",
    )


def chain_settings(args: argparse.Namespace, datadir: Path, *, private: bool) -> ChainSettings:
    return ChainSettings(
        datadir,
        named_rules(args.rules),
        _real_chain(args, private),
        args.block_seconds,
        args.bot_seconds,
        args.dispute_after,
        args.max_games,
    )


def _real_chain(args: argparse.Namespace, private: bool) -> RealChain | None:
    given = [name for name in (*_REAL_CHAIN, "sponsor") if getattr(args, name) is not None]
    if not given:
        return None
    if missing := [name for name in ("xaya_rpc_url", "gsp_rpc_url") if name not in given]:
        raise SetupError(
            f"--{given[0]} is for a real node, which needs --{' and --'.join(missing)} too. "
            "Add what is missing, or leave it out to use the embedded node."
        )
    return RealChain(
        args.xaya_rpc_url,
        args.gsp_rpc_url,
        args.tabletop_rpc_url,
        args.broadcast_rpc_url,
        args.tower_rpc_url,
        args.xaya_rpc_cookie and Path(args.xaya_rpc_cookie).expanduser(),
        args.sponsor if private else args.sponsor or 0,
    )


def _seconds(text: str) -> float:
    try:
        if 0.01 <= float(text) <= _LONGEST_SECONDS:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"give a number of seconds from 0.01 to {_LONGEST_SECONDS}")


def _count(text: str) -> int:
    return whole_number(text, "give a whole number of games")
