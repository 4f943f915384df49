"""`broadside scenario`: lists the regtest scenarios, or runs one and tells its story."""

import argparse
import logging
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from broadside.exits import INTERRUPTED
from broadside.rule_sets import add_rules_flag, named_rules, rules_on
from channel.keys import REGTEST
from gsp import RpcError, SetupError
from gsp.process import run_until_signal
from gsp.rpc_errors import RpcUnavailable
from regtest.harness.expecting import ScenarioFailed
from regtest.scenarios.catalogue import SCENARIOS, Options, Scenario, find_scenarios
from ships.rules import ShipsRules

_SEATS = {"creator": 0, "joiner": 1, "0": 0, "1": 1}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("name", nargs="*", metavar="NAME", help="a scenario, the start of its name, or all")
    add_rules_flag(parser)
    add("--xayad", type=_program, metavar="PATH", help="run on this Xaya Core")
    add("--peer", type=_program, metavar="PATH", help="a C++ ships-channel, to play the opponent")
    add(
        "--peer-seat",
        type=lambda text: text.strip().lower(),
        choices=list(_SEATS),
        default="joiner",
        help="whether the opponent opens the channel or joins it (default: %(default)s)",
    )
    add("--verbose", action="store_true", help="show the daemons' logs too")


def run(args: argparse.Namespace) -> int:
    if not args.name:
        width = max(len(scenario.name) for scenario in SCENARIOS)
        for scenario in SCENARIOS:
            print(f"{scenario.name:{width}}  {scenario.summary}")
        return 0
    scenarios = _runnable(find_scenarios(" ".join(args.name)))
    options = Options(_rules(args), args.xayad, args.peer, _SEATS[args.peer_seat], _tell)
    # The stories are full of mishaps, of which the daemons would rightly complain.
    logging.basicConfig(level=logging.INFO if args.verbose else logging.CRITICAL)
    failed: list[str] = []
    if not run_until_signal(lambda: _run(scenarios, options, failed)):
        return INTERRUPTED
    if len(scenarios) > 1:
        _tell(f"Failed: {', '.join(failed)}." if failed else "Every story ended as it should.")
    return 1 if failed else 0


def _runnable(scenarios: Sequence[Scenario]) -> list[Scenario]:
    """Of several, those whose game is installed."""
    runnable, obstacle = [], None
    for scenario in scenarios:
        try:
            scenario.require()
            runnable.append(scenario)
        except SetupError as error:
            obstacle = error
    if obstacle is not None:
        if not runnable:
            raise obstacle
        _tell(f"Leaving out {len(scenarios) - len(runnable)} scenarios: {obstacle}\n")
    return runnable


async def _run(scenarios: Sequence[Scenario], options: Options, failed: list[str]) -> None:
    for scenario in scenarios:
        _tell(f"== {scenario.name}: {scenario.summary}")
        try:
            await scenario.run(options)
        except (ScenarioFailed, RpcError, RpcUnavailable) as failure:
            failed.append(scenario.name)
            print(f"broadside: {scenario.name} failed: {failure}", file=sys.stderr)
        else:
            _tell("OK: it ended as it should.")
        if len(scenarios) > 1:
            _tell("")


def _rules(args: argparse.Namespace) -> ShipsRules:
    named = named_rules(args.rules)
    if args.peer is None:
        return rules_on(REGTEST, named)
    from regtest.scenarios.ships.peer import peer_rules  # Late, so that the list comes quickly.

    built_for = peer_rules(args.peer)
    if named and built_for and named is not built_for:
        raise SetupError(
            f"{args.peer} runs the {built_for.name} rules, not {named.name}. "
            f"Give --rules={built_for.name}, or another peer."
        )
    return rules_on(REGTEST, named or built_for)


def _program(text: str) -> Path:
    path = Path(text).expanduser().absolute()
    found = shutil.which(path) or shutil.which(text)
    if found is None:
        raise argparse.ArgumentTypeError(f"{text!r} is no executable file")
    return Path(found)


def _tell(line: str) -> None:
    print(line, flush=True)
