"""Runs the benchmarks and prints one table of ratios. docs/performance.md has the method."""

import argparse
import datetime
import os
import platform
import re
import shutil
import signal
import sys
import tempfile
import time
from pathlib import Path

import cpuinfo

from benchmarks import (
    bot_strength,
    catch_up,
    daemons,
    engine,
    game_api,
    growth,
    kernels,
    many_channels,
)
from benchmarks.plot import plot
from benchmarks.programs import Bench, Programs, WrongResult
from benchmarks.rows import Row, table
from gsp import SetupError
from ships.fleet.kernels import PATH
from ships.rules import RULE_SETS, STATEMENT

PARTS = {
    "kernels": kernels,
    "bot": bot_strength,
    "catch-up": catch_up,
    "daemons": daemons,
    "engine": engine,
    "channels": many_channels,
    "growth": growth,
    "api": game_api,
}

_DOCS = Path(__file__).parent.parent / "docs"
_RESULTS = re.compile(r"(?<=<!-- results -->\n).*(?=<!-- end of results -->)", re.DOTALL)


def main() -> None:
    args = _arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the servers end too.
    peer = Programs(
        args.peer_shipsd, args.peer_channel, (args.peer_relay,) if args.peer_relay else ()
    )
    with tempfile.TemporaryDirectory(prefix="broadside-bench-") as scratch:
        bench = Bench(
            Path(scratch),
            RULE_SETS[args.rules],
            args.xayad,
            peer,
            args.peer_fleet_check,
            args.scale,
        )
        rows = [row for part in args.only or PARTS for row in _measure(part, bench)]
    results = f"{_conditions(bench, rows)}\n\n{table(rows)}\n"
    print(results, end="")
    if args.write_docs:
        page = _DOCS / "performance.md"
        page.write_text(_RESULTS.sub(lambda _: results, page.read_text("utf-8")), "utf-8")
        (_DOCS / "images" / "performance.svg").write_text(plot(rows), "utf-8")


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, help="run just these parts")
    parser.add_argument("--rules", choices=RULE_SETS, default=STATEMENT.name, help="the peer's")
    parser.add_argument("--xayad", type=_program, help="Xaya Core, in place of the embedded node")
    for part in ("shipsd", "channel", "relay", "fleet-check"):
        parser.add_argument(f"--peer-{part}", type=_program, metavar="PROGRAM")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every size")
    parser.add_argument("--write-docs", action="store_true", help="renew the docs' table and plot")
    args = parser.parse_args()
    if args.write_docs and (args.only or args.scale != 1):
        parser.error("--write-docs needs a whole run: leave out --only and --scale")
    if (args.peer_channel or args.peer_relay) and not (
        args.peer_channel and args.peer_relay and args.peer_shipsd
    ):
        parser.error("a game between the peer's daemons needs its channel, relay and shipsd")
    return args


def _program(text: str) -> Path:
    if found := shutil.which(os.path.expanduser(text)):
        return Path(found).absolute()
    raise argparse.ArgumentTypeError(f"{text!r} is no program that can be run")


def _measure(part: str, bench: Bench) -> list[Row]:
    print(f"Measuring {part} ...", end="", file=sys.stderr, flush=True)
    began = time.monotonic()
    try:
        rows = list(PARTS[part].measure(bench))
    except (WrongResult, SetupError) as error:
        sys.exit(f" failed: {error}")
    print(f" {time.monotonic() - began:.0f} s", file=sys.stderr)
    return rows


def _conditions(bench: Bench, rows: list[Row]) -> str:
    processor = cpuinfo.get_cpu_info().get("brand_raw", platform.machine())
    node = "Xaya Core" if bench.xayad else "the embedded node, for want of XAYAD"
    text = (
        f"{datetime.date.today()}: {os.cpu_count()} cores of {processor}, {platform.system()}, "
        f"Python {platform.python_version()}, `{PATH}` kernels, `{bench.rules.name}` rules, {node}."
    )
    if any(row.baseline_name.endswith("(stated)") for row in rows):
        text += "\nA baseline marked (stated) was not measured in this run: its peer was not given."
    return text


if __name__ == "__main__":
    main()
