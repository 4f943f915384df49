import ctypes
import random
import tracemalloc
from array import array

import numpy as np
import pytest

from ships import check_fleets, random_fleet
from ships.fleet import why_illegal
from tests.support.fleets import FLEET, board, near_miss, slow_is_valid


def _straight_ships(rng):
    """18 cells in straight runs of any length, which may touch or wrap round the edge."""
    bits = 0
    while bits.bit_count() < 18:
        length = min(rng.choice([1, 2, 2, 2, 3, 3, 4, 5]), 18 - bits.bit_count())
        for _ in range(30):
            step, start = rng.choice([1, 8]), rng.randrange(64)
            ship = sum(1 << (start + i * step) % 64 for i in range(length))
            if not any(ship << shift >> 9 & bits for shift in (0, 1, 2, 8, 9, 10, 16, 17, 18)):
                break
        bits |= ship
    return bits


@pytest.fixture(scope="module")
def judged():
    rng = random.Random(1)
    legal = [random_fleet(rng) for _ in range(300)]
    boards = [0, 2**64 - 1, *legal]
    boards += [near_miss(fleet, rng) for fleet in legal * 5]
    boards += [fleet ^ 1 << rng.randrange(64) for fleet in legal]
    boards += [(fleet << n | fleet >> 64 - n) % 2**64 for fleet in legal for n in (1, 8)]
    boards += [_straight_ships(rng) for _ in range(1000)]
    rng.shuffle(boards)
    return array("Q", boards), bytes(map(slow_is_valid, boards))


def test_checks_agree_with_the_oracle(each_path, judged):
    boards, verdicts = judged
    assert bytes(map(each_path.is_valid_fleet, boards)) == verdicts
    assert check_fleets(boards) == verdicts


def test_exactly_the_illegal_boards_have_a_reason(judged):
    boards, verdicts = judged
    assert bytes(why_illegal(bits) is None for bits in boards) == verdicts


def test_checks_match_the_recording(each_path, recording):
    lines = recording("fleets")
    boards = array("Q", [int(line["board"], 16) for line in lines])
    verdicts = [line["valid"] for line in lines]
    assert list(map(each_path.is_valid_fleet, boards)) == verdicts
    assert check_fleets(boards) == bytes(verdicts)


def test_a_board_is_any_integer_of_64_bits(each_path):
    assert each_path.is_valid_fleet(np.uint64(FLEET)) is True
    assert each_path.is_valid_fleet(2**64 - 1) is False
    for value in (-1, 2**64, FLEET + 2**64, -FLEET, np.int64(-1), 10**5000):
        with pytest.raises(ValueError, match="board must fit in 64 bits"):
            each_path.is_valid_fleet(value)
    for value in (1.0, "1", None):
        with pytest.raises(TypeError, match="integer"):
            each_path.is_valid_fleet(value)


def test_every_length_and_alignment(each_path, judged):
    boards, verdicts = judged
    for count in range(20):
        for offset in range(8):
            data = bytes(offset) + boards[:count].tobytes()
            assert check_fleets(np.frombuffer(data, np.uint64, offset=offset)) == verdicts[:count]


@pytest.mark.parametrize(
    "boards",
    [
        np.array([FLEET, 0, 0, FLEET], np.uint64),
        np.array([[FLEET, 0], [0, FLEET]], np.ulonglong),
        memoryview(array("Q", [FLEET, 0, 0, FLEET]).tobytes()).cast("Q"),
        (ctypes.c_uint64 * 4)(FLEET, 0, 0, FLEET),
    ],
    ids=["numpy", "two dimensions", "read only", "ctypes"],
)
def test_kinds_of_buffer(each_path, boards):
    assert check_fleets(boards) == b"\1\0\0\1"


@pytest.mark.parametrize(
    "boards",
    [
        [FLEET],
        FLEET,
        bytes(8),
        array("q", [1]),
        array("I", [1, 2]),
        array("d", [1]),
        np.ones(1, np.dtype(np.uint64).newbyteorder()),
        np.array([FLEET], object),
    ],
    ids=["list", "int", "bytes", "signed", "narrow", "float", "byte order", "objects"],
)
def test_other_types_are_refused(boards):
    with pytest.raises(TypeError, match="unsigned 64-bit ints"):
        check_fleets(boards)


@pytest.mark.parametrize("shape", [(6, 10), (3, 4, 5), (1, 20, 3)])
def test_a_buffer_in_fortran_order_is_answered_row_by_row(each_path, shape):
    rng = random.Random(1)
    legal = [rng.randrange(2) for _ in range(60)]
    boards = np.array([random_fleet(rng) * bit for bit in legal], np.uint64).reshape(shape)
    assert check_fleets(np.asfortranarray(boards)) == bytes(legal)


def test_scattered_buffers_are_refused():
    boards = np.zeros((4, 4), np.uint64)
    for scattered in (boards[0, ::2], boards[0, ::-1], boards.T[1:]):
        with pytest.raises(ValueError, match="contiguous"):
            check_fleets(scattered)


def test_the_buffer_is_neither_copied_nor_kept(each_path):
    boards = array("Q", [0]) * 20_000
    tracemalloc.start()
    verdicts = check_fleets(boards)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert verdicts == bytes(len(boards))
    assert peak < 4 * len(boards)
    boards.append(0)  # This raises BufferError while a view is held.


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ("B4 C4 D5 D6", "the ships at C4 and D5 touch"),
        ("H1 H2 F3 G3", "the ships at H2 and G3 touch"),
        ("A1 B1 B2", "the ship at B1 is bent, or two ships touch there"),
        ("C2 C3 C4 C5 C6", "the ship at C2-C6 is too long: 5 cells, where a ship has 2, 3 or 4"),
        ("H1 A2", "the ship at H1 is too short: 1 cell, where a ship has 2, 3 or 4"),
    ],
)
def test_faults_are_placed(cells, reason):
    assert why_illegal(board(cells)) == reason


def test_wrong_numbers_are_listed():
    assert why_illegal(FLEET ^ board("D1")) == (
        "the fleet needs 1 ship of size 4 but has none; "
        "it needs 2 ships of size 3 but has 3 (A1-C1, A3-C3, F4-F6)"
    )
    assert why_illegal(0) == "there are no ships on the board"
