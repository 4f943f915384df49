"""Whether a board is a legal fleet, in pure Python."""

import struct

from ships.fleet.bitboard import ALL_CELLS, FLEET_CELLS, NOT_COLUMN_H, as_board


def is_valid_fleet(board: int, /) -> bool:
    """Whether `board` holds one ship of 4 cells, two of 3 and four of 2, none touching."""
    if type(board) is not int or not 0 <= board <= ALL_CELLS:
        board = as_board(board)
    if board.bit_count() != FLEET_CELLS:
        return False
    right = board >> 1 & NOT_COLUMN_H
    below = board >> 8
    # Without diagonal neighbours, every group of cells is a straight ship that touches no other.
    if board & right >> 8 or right & below:
        return False
    # Of all straight ships with 18 cells, only the legal set has 11 runs of two cells, 4 of
    # three and 1 of four.
    across, down = board & right, board & below
    if (across | down).bit_count() != 11:
        return False
    across &= across >> 1
    down &= down >> 8
    return (across | down).bit_count() == 4 and (
        across & across >> 1 | down & down >> 8
    ).bit_count() == 1


def check_fleets(boards: memoryview, /) -> bytes:
    return bytes(is_valid_fleet(board) for (board,) in struct.iter_unpack("=Q", boards))
