"""A slice of the simulation. `python -m tests.simulation` runs as many seeds as you like."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.simulation.__main__ import main
from tests.simulation.runs import GAMES, run_seed
from tests.simulation.storm import FAULTS

LEAST_SEEDS = 50


@pytest.mark.parametrize("game", GAMES)
def test_the_promise_holds_through_every_kind_of_fault(game, tmp_path):
    unseen = {*FAULTS, "sent dispute", "sent resolution", "ending: won: timeout"}
    for seed in range(300):
        unseen.difference_update(run_seed(game, seed, tmp_path).counts)
        if seed >= LEAST_SEEDS and not unseen:
            break
    assert unseen == set()


def test_a_seed_replays_exactly(tmp_path):
    first, other, again = [run_seed("ships", seed, tmp_path).trace for seed in (6, 8, 6)]
    assert first == again != other


def test_a_seed_replays_in_another_process(capsys):
    assert main(["--replay", "36"]) == 0
    replay = subprocess.run(
        [sys.executable, "-m", "tests.simulation", "--replay", "36"],
        cwd=Path(__file__).parents[2],
        env={**os.environ, "PYTHONHASHSEED": "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert "ending: " in replay.stdout
    assert replay.stdout == capsys.readouterr().out
