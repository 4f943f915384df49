import argparse
import tempfile
from pathlib import Path

from rich.console import Console

from broadside.exits import INTERRUPTED
from broadside.rule_sets import add_rules_flag, named_rules, rules_on
from broadside.ships_demo import demo
from channel.keys import REGTEST
from gsp import SetupError
from gsp.process import run_until_signal


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "game",
        nargs="?",
        type=str.lower,
        choices=("ships", "chess", "go"),
        default="ships",
        help="what to play (default: ships)",
    )
    add_rules_flag(parser)
    parser.add_argument(
        "--engine", metavar="COMMAND", help="chess or Go: a UCI or GTP engine to take a seat"
    )
    parser.add_argument(
        "--record", metavar="FILE", type=Path, help="chess or Go: where to save the signed record"
    )


def run(args: argparse.Namespace) -> int:
    if args.game == "ships" and (args.engine is not None or args.record):
        raise SetupError("--engine and --record are for chess and Go. Name one of those games.")
    if args.game != "ships" and args.rules:
        raise SetupError("--rules is for Xayaships. Leave it out for chess and Go.")
    play = _ships if args.game == "ships" else _tabletop
    console = Console(highlight=False, markup=False)

    async def in_scratch_directory() -> None:
        # Made here, where a signal unwinds the work instead of ending the process.
        with tempfile.TemporaryDirectory(prefix="broadside-demo-") as directory:
            await play(args, Path(directory), console)

    return 0 if run_until_signal(in_scratch_directory) else INTERRUPTED


async def _ships(args: argparse.Namespace, datadir: Path, console: Console) -> None:
    await demo(rules_on(REGTEST, named_rules(args.rules)), datadir, console)


async def _tabletop(args: argparse.Namespace, datadir: Path, console: Console) -> None:
    from broadside import tabletop_demo  # Late, because it needs the extra.

    record = await tabletop_demo.demo(args.game, args.engine, datadir, console)
    if args.record:
        try:
            args.record.write_text(record, "utf-8")
        except OSError as error:
            raise SetupError(f"cannot write {args.record}: {error.strerror}.") from None
        console.print(f"The record is in {args.record}.")
