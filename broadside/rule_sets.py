"""Choosing the Xayaships rule set, for every command that needs one."""

import argparse
import os

from channel.keys import REGTEST, Network
from gsp import SetupError
from ships.rules import DECLARATION, RULE_SETS, STATEMENT, ShipsRules

_SETTING = "SHIPS_RULES"


def add_rules_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--rules",
        type=_tidy,
        choices=list(RULE_SETS),
        help=f"the rule set; or set {_SETTING}. On regtest it defaults to {STATEMENT.name}",
    )


def named_rules(flag: str | None) -> ShipsRules | None:
    """The rule set that the flag or the environment names, if any."""
    name = flag or _tidy(os.environ.get(_SETTING, ""))
    if name and name not in RULE_SETS:
        raise SetupError(f"{_SETTING} is {name!r}. Set it to {' or '.join(RULE_SETS)}.")
    return RULE_SETS.get(name)


def rules_on(network: Network, named: ShipsRules | None) -> ShipsRules:
    if named is None and network != REGTEST:
        raise SetupError(
            f"on the {network.name} chain the rule set must be named, because a wrong guess is a "
            f"fork. Today's network runs {DECLARATION.name}: give --rules={DECLARATION.name}, "
            f"or set {_SETTING}."
        )
    return named or STATEMENT


def _tidy(name: str) -> str:
    return name.strip().lower()
