import argparse
import tempfile
from pathlib import Path

from rich.console import Console

from broadside.exits import INTERRUPTED
from broadside.rule_sets import add_rules_flag, named_rules, rules_on
from broadside.ships_demo import demo
from channel.keys import REGTEST
from gsp.process import run_until_signal


def configure(parser: argparse.ArgumentParser) -> None:
    add_rules_flag(parser)


def run(args: argparse.Namespace) -> int:
    rules = rules_on(REGTEST, named_rules(args.rules))
    console = Console(highlight=False, markup=False)

    async def in_scratch_directory() -> None:
        # Made here, where a signal unwinds the work instead of ending the process.
        with tempfile.TemporaryDirectory(prefix="broadside-demo-") as directory:
            await demo(rules, Path(directory), console)

    return 0 if run_until_signal(in_scratch_directory) else INTERRUPTED
