"""A measurement beside its baseline, and the table of them all."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

TIMES = "\N{MULTIPLICATION SIGN}"


def duration(seconds: float) -> str:
    units = (("s", 1), ("ms", 1e-3), ("µs", 1e-6))
    name, size = next((unit for unit in units if seconds >= unit[1]), ("ns", 1e-9))
    return f"{_rounded(seconds / size)} {name}"


def turn_rate(seconds: float) -> str:
    return f"{1 / seconds:,.0f} turns/s"


def megabytes(size: float) -> str:
    return f"{size / 1e6:.0f} MB"


def _rounded(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


class Target(NamedTuple):
    """Our cost is at most `factor` times the baseline's or, if `faster`, that many times less."""

    factor: float
    faster: bool = False

    def __str__(self) -> str:
        return f"{'≥' if self.faster else '≤'} {self.factor:,g}{TIMES}"


class Row(NamedTuple):
    """`ours` and `baseline` are costs: less is better. A row without a target explains another."""

    work: str
    ours: float
    baseline: float | None
    baseline_name: str
    target: Target | None = None
    unit: Callable[[float], str] = duration

    @property
    def margin(self) -> float | None:
        """How many times our cost the target allows. It is met from 1 up."""
        if self.target is None or self.baseline is None:
            return None
        factor = 1 / self.target.factor if self.target.faster else self.target.factor
        return factor * self.baseline / self.ours

    def cells(self) -> list[str]:
        ours, target = self.unit(self.ours), str(self.target or "")
        if self.baseline is None:
            return [self.work, ours, self.baseline_name, "", target, "not judged"]
        if self.target and self.target.faster:
            ratio = f"{_rounded(self.baseline / self.ours)}{TIMES} as fast"
        else:
            ratio = f"{_rounded(self.ours / self.baseline)}{TIMES}"
        verdict = "" if self.margin is None else "met" if self.margin >= 1 else "**missed**"
        baseline = f"{self.unit(self.baseline)}, {self.baseline_name}"
        return [self.work, ours, baseline, ratio, target, verdict]


def table(rows: Iterable[Row]) -> str:
    """Markdown that also lines up in a terminal."""
    lines = [["Work", "Ours", "Baseline", "Ratio", "Target", "Result"], *map(Row.cells, rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
