"""Groups, liberties and territory, for drawing a board and choosing a move. None is consensus."""

import functools
from collections.abc import Iterator

from tabletop.go_board import GoBoard


@functools.cache
def _edges(size: int) -> tuple[int, int, int]:
    """The whole board, its left column and its right column."""
    left = sum(1 << row * size for row in range(size))
    return (1 << size * size) - 1, left, left << size - 1


def empty_points(board: GoBoard) -> int:
    return _edges(board.size)[0] & ~board.stones


def beside(chosen: int, size: int) -> int:
    """The points that touch one of `chosen`."""
    whole, left, right = _edges(size)
    return (
        (chosen & ~right) << 1 | (chosen & ~left) >> 1 | chosen << size | chosen >> size
    ) & whole


def connected(seeds: int, within: int, size: int) -> int:
    """What can be reached from `seeds` without leaving `within`."""
    reached = seeds & within
    while (grown := reached | beside(reached, size) & within) != reached:
        reached = grown
    return reached


def groups(chosen: int, size: int) -> Iterator[int]:
    while chosen:
        group = connected(chosen & -chosen, chosen, size)
        yield group
        chosen &= ~group


def whole_groups(board: GoBoard, seeds: int) -> int:
    return connected(seeds, board.black, board.size) | connected(seeds, board.white, board.size)


def territories(board: GoBoard) -> tuple[int, int]:
    """The points that Black alone and White alone surround, once the dead stones are gone."""
    free = empty_points(board) | board.dead
    black, white = (
        connected(beside(stones & ~board.dead, board.size), free, board.size)
        for stones in (board.black, board.white)
    )
    return black & ~white, white & ~black


def legal_points(board: GoBoard, player: int) -> int:
    """A stone needs a free neighbour, an own group with a liberty to spare, or a capture."""
    own, other = (board.white, board.black) if player else (board.black, board.white)
    empty = empty_points(board)
    legal = empty & beside(empty, board.size)
    for liberties in _liberties(own, empty, board.size):
        if liberties.bit_count() > 1:
            legal |= liberties
    for liberties in _liberties(other, empty, board.size):
        if liberties.bit_count() == 1:
            legal |= liberties
    return legal & ~(1 << board.ko)


def _liberties(stones: int, empty: int, size: int) -> list[int]:
    return [beside(group, size) & empty for group in groups(stones, size)]
