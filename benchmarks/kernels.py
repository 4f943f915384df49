"""Runs test_kernels.py under pytest-benchmark, and sets its times beside their baselines."""

import json
import random
import subprocess
import sys
from pathlib import Path

from benchmarks.programs import Bench, expect
from benchmarks.rows import Row, Target
from ships import random_fleet

STATED_PEER_CHECK_SECONDS = 2100e-9
COUNT_CALLS = 400_000
"""A count of the fleets may take as long as this many builtin calls."""


def measure(bench: Bench) -> list[Row]:
    times = _times(bench)
    call = times["builtin_call"], "a builtin call"
    calls = COUNT_CALLS * times["builtin_call"], f"{COUNT_CALLS:,} builtin calls"
    peer = _peer_check(bench)
    one_board = max(times["is_valid_fleet[legal]"], times["is_valid_fleet[near_miss]"])
    batch, python = times["check_fleets"], times["pure_python_check[legal]"]
    return [
        Row("`is_valid_fleet`", one_board, *call, Target(3)),
        Row("`check_fleets`, a board, beside C++", batch, *peer, Target(1000, faster=True)),
        Row("`check_fleets`, a board, beside a call", batch, *call, Target(0.1)),
        Row("The pure Python check", python, *peer, Target(2, faster=True)),
        Row("`fleet_counts`, at worst", times["fleet_counts_worst_position"], *calls, Target(1)),
        Row("`best_shot`, on average", times["average_over_games[best_shot]"], *calls, Target(4)),
        Row("`random_fleet`", times["random_fleet"], *calls, Target(0.2)),
    ]


def _times(bench: Bench) -> dict[str, float]:
    """The best seconds of one operation, by the name of the benchmark."""
    report = bench.directory() / "kernels.json"
    options = [f"--benchmark-json={report}", f"--benchmark-max-time={bench.scale}"]
    source = Path(__file__).with_name("test_kernels.py")
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", source, *options], capture_output=True, text=True
    )
    expect(run.returncode == 0, f"the kernels' benchmarks failed:\n{run.stdout}{run.stderr}")
    return {
        each["name"].removeprefix("test_"): each["stats"]["min"] / each["extra_info"]["operations"]
        for each in json.loads(report.read_text())["benchmarks"]
    }


def _peer_check(bench: Bench) -> tuple[float, str]:
    """On legal fleets only: for any other board, the peer also words a log message."""
    if bench.peer_fleet_check is None:
        return STATED_PEER_CHECK_SECONDS, "the C++ check (stated)"
    rng, boards, count = random.Random(1), bench.directory() / "boards.txt", 10_000
    boards.write_text("".join(f"{random_fleet(rng):x}\n" for _ in range(count)))
    runs = [json.loads(subprocess.check_output([bench.peer_fleet_check, boards])) for _ in range(3)]
    expect(all(run["valid"] == count for run in runs), "the peer refuses a legal fleet")
    return 1e-9 * min(run["ns_per_board"] for run in runs), "the C++ check"
