from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ships.fleet import (
    ALL_CELLS,
    BoardTextError,
    board_text,
    cell_name,
    read_board,
    read_cell,
    shots_text,
)
from tests.support.fleets import FLEET, FLEET_TEXT, board

CELLS = FLEET_TEXT.replace("\n", "")
AS_TYPED = {
    "clean": FLEET_TEXT,
    "crlf": FLEET_TEXT.replace("\n", "\r\n"),
    "cr": FLEET_TEXT.replace("\n", "\r"),
    "capitals": FLEET_TEXT.upper(),
    "spaces": " ".join(FLEET_TEXT),
    "tabs": "\t".join(FLEET_TEXT),
    "no-break spaces": "\xa0".join(FLEET_TEXT),
    "blank lines": "\n \n" + FLEET_TEXT.replace("\n", "\n\n"),
    "title": "Xaver's next fleet, v1.2\n\n" + FLEET_TEXT,
    "foreign title": "我的舰队\n" + FLEET_TEXT,
    "title of cells": "Max...\n" + FLEET_TEXT,
    "column letters": "A B C D E F G H\n" + FLEET_TEXT,
    "one line": CELLS,
    "a cell a line": "\n".join(CELLS),
    "autocorrected dots": FLEET_TEXT.replace("...", "…"),
}


@pytest.mark.parametrize("text", AS_TYPED.values(), ids=AS_TYPED)
def test_a_board_as_people_type_and_save_it(text):
    for marked in (text, "\ufeff" + text):
        assert read_board(marked) == FLEET
        for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
            assert read_board(marked.encode(encoding)) == FLEET


def test_a_title_in_a_legacy_code_page():
    assert read_board(f"Flotte für Sonntag\n{FLEET_TEXT}".encode("cp1252")) == FLEET


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "empty"),
        ("hello", "line 1 has 'h'"),
        (FLEET_TEXT.replace("xxxx", "xxox"), "line 1 has 'o'"),
        (FLEET_TEXT.replace("xxxx", "xxox") + "........", "line 1 has 'o'"),
        (FLEET_TEXT.replace(".", "-"), "line 1 has '-'"),
        ("Title\n\n" + FLEET_TEXT.replace("xxx.....", "xxx..m.."), "line 5 has 'm'"),
        (FLEET_TEXT + "the end", "line 9 has 't'"),
        (FLEET_TEXT.replace("xxx.....", "xxx...."), "has 63: line 3 has 7, not 8"),
        (FLEET_TEXT[9:], "needs 8 rows but has 7"),
        (FLEET_TEXT + "........", "needs 8 rows but has 9"),
        (CELLS + ".", "needs 64 cells but has 65"),
        (FLEET_TEXT.replace("xxxx", "xx\u202ex"), r"line 1 has '\\u202e'"),
        (FLEET_TEXT.replace("...", "…").encode("cp1252"), "line 1 .* save the file as UTF-8"),
        (bytes(range(256)), "binary"),
        (FLEET_TEXT + " " * 70_000, "too long"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_the_cause_is_named(text, cause):
    with pytest.raises(BoardTextError, match=cause):
        read_board(text)


@given(st.binary() | st.text() | st.text("xX. \n", min_size=60))
def test_any_input_is_a_board_or_a_refusal(text):
    with suppress(BoardTextError):
        assert 0 <= read_board(text) <= ALL_CELLS


@given(st.integers(0, ALL_CELLS))
def test_a_written_board_reads_back(ships):
    assert read_board(board_text(ships)) == ships


def test_written_boards():
    assert board_text(FLEET) == FLEET_TEXT
    assert shots_text(board("A1 B1 H8"), board("B1 E2")) == (
        "mx......\n....x...\n" + "........\n" * 5 + ".......m\n"
    )


def test_cell_names():
    assert [cell_name(cell) for cell in (0, 7, 26, 63)] == ["A1", "H1", "C4", "H8"]
    assert [read_cell(cell_name(cell)) for cell in range(64)] == list(range(64))
    with pytest.raises(ValueError, match="0 to 63"):
        cell_name(64)


@pytest.mark.parametrize("text", ["c4", " C 4\r\n", "4c", "c-4", "C,4", "\ufeffc4", "\uff23\uff14"])
def test_a_cell_as_people_type_it(text):
    assert read_cell(text) == 26


@pytest.mark.parametrize("text", ["", "c", "c0", "c9", "i1", "c44", "44", "c4 d5", "\x1b[2J"])
def test_no_such_cell(text):
    with pytest.raises(BoardTextError, match="like C4") as refusal:
        read_cell(text)
    assert str(refusal.value).isprintable()
