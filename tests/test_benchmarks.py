import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from benchmarks.plot import plot
from benchmarks.rows import Row, Target, table

ROOT = Path(__file__).parent.parent


def bench(*arguments):
    command = [sys.executable, "-m", "benchmarks", *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def last_cells(text):
    return [cell.strip() for cell in text.splitlines()[-1].strip("|").split("|")]


@pytest.mark.parametrize(
    ("ours", "baseline", "target", "verdict"),
    [
        (3, 1, Target(3), "met"),
        (3.1, 1, Target(3), "**missed**"),
        (1, 5, Target(5, faster=True), "met"),
        (1, 4.9, Target(5, faster=True), "**missed**"),
        (1, None, Target(5, faster=True), "not judged"),
        (1, 1, None, ""),
    ],
)
def test_a_row_is_judged_by_its_target(ours, baseline, target, verdict):
    assert last_cells(table([Row("work", ours, baseline, "peer", target)]))[-1] == verdict


def test_the_plot_has_a_bar_for_each_judged_row():
    rows = [Row("a < b", 1, 1, "", Target(2)), Row("c", 4, 1, "", Target(2)), Row("d", 1, 1, "")]
    bars = ElementTree.fromstring(plot(rows)).findall("{*}rect[@class]")
    assert [bar.get("class") for bar in bars] == ["met", "missed"]


def test_a_run_without_peers_says_so():
    run = bench("--only", "engine", "--scale", "0.01")
    assert run.returncode == 0, run.stderr
    assert "embedded node" in run.stdout
    assert last_cells(run.stdout)[0] == "The engine alone, a turn"
