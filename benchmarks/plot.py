"""Draws how far each row is from its target, as SVG."""

import math
from collections.abc import Iterable
from html import escape

from benchmarks.rows import TIMES, Row

_WIDTH, _ROW_HEIGHT, _TOP = 920, 22, 64
_TARGET_X, _PIXELS_A_DOUBLING = 600, 56
_DOUBLINGS = range(-2, 5)
_STYLE = (
    "text{font:13px system-ui,sans-serif;fill:#1f2328}.title{font-weight:600;font-size:15px}"
    "line{stroke:#d8dee4}.target{stroke:#1f2328}.met{fill:#2a6fbb}.missed{fill:#d9660b}"
)


def plot(rows: Iterable[Row]) -> str:
    margins = [(row.work, row.margin) for row in rows if row.margin is not None]
    bottom = _TOP + _ROW_HEIGHT * len(margins)
    title = "Room to spare: the cost that the target allows, divided by ours"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {bottom + 12}" role="img">',
        f"<title>{title}</title><style>{_STYLE}</style>",
        '<rect width="100%" height="100%" fill="#fff"/>',
        f'<text class="title" x="16" y="26">{title}</text>',
        *(_grid_line(doublings, bottom) for doublings in _DOUBLINGS),
        *(_bar(*entry, _TOP + _ROW_HEIGHT * index) for index, entry in enumerate(margins)),
        "</svg>\n",
    ]
    return "\n".join(parts)


def _x(doublings: float) -> int:
    on_the_scale = min(max(doublings, _DOUBLINGS[0]), _DOUBLINGS[-1])
    return round(_TARGET_X + _PIXELS_A_DOUBLING * on_the_scale)


def _grid_line(doublings: int, bottom: int) -> str:
    x, label = _x(doublings), f"{2**doublings:g}{TIMES}" if doublings else "target"
    kind = "grid" if doublings else "target"
    return (
        f'<line class="{kind}" x1="{x}" x2="{x}" y1="{_TOP - 4}" y2="{bottom}"/>'
        f'<text x="{x}" y="{_TOP - 10}" text-anchor="middle">{label}</text>'
    )


def _bar(work: str, margin: float, y: int) -> str:
    left, right = sorted((_TARGET_X, _x(math.log2(margin))))
    kind, remark = ("met", "") if margin >= 1 else ("missed", ", missed")
    return (
        f'<text x="16" y="{y + 15}">{escape(work.replace("`", ""))}</text>'
        f'<rect class="{kind}" x="{left}" y="{y + 4}" width="{right - left}" height="14"/>'
        f'<text x="{right + 6}" y="{y + 15}">{margin:.2f}{TIMES}{remark}</text>'
    )
