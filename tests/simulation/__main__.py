"""Run many seeds of the simulation, or replay one."""

import argparse
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.simulation.runs import GAMES, run_seed
from tests.simulation.table import Broken


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.simulation", description=__doc__)
    parser.add_argument("--game", choices=GAMES, default="ships")
    parser.add_argument("--seeds", type=int, default=1000, help="how many to run")
    parser.add_argument("--first", type=int, default=0, help="the seed to start with")
    parser.add_argument("--replay", type=int, metavar="SEED", help="print the events of one seed")
    args = parser.parse_args(arguments)
    with tempfile.TemporaryDirectory() as datadir:
        if args.replay is not None:
            return _replay(args.game, args.replay, Path(datadir))
        return _run(args.game, range(args.first, args.first + args.seeds), Path(datadir))


def _replay(game, seed, datadir):
    trace = []
    try:
        run_seed(game, seed, datadir, trace)
    finally:
        for moment, *entry in trace:
            print(f"{moment:9.3f}", *[f"{part!s:.110}" for part in entry])
    return 0


def _run(game, seeds, datadir):
    events, runs, failures, start = Counter(), Counter(), 0, time.process_time()
    for seed in seeds:
        try:
            counts = run_seed(game, seed, datadir).counts
        except Broken as broken:
            failures += 1
            print(f"seed {seed}: {broken}", flush=True)
        else:
            events.update(counts)
            runs.update(counts.keys())
    print(f"{'':44}{'times':>9}{'in runs':>9}")
    for kind in sorted(events):
        print(f"{kind:44}{events[kind]:9,}{runs[kind]:9,}")
    seconds = time.process_time() - start
    print(f"{len(seeds) - failures:,} of {len(seeds):,} seeds passed in {seconds:.0f} s of CPU")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
