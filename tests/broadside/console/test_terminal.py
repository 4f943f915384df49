import io
import os

import pytest

from broadside.console.keyboard import LONGEST_LINE, Keyboard
from broadside.console.screen import Screen


async def lines_of(data, tmp_path):
    (path := tmp_path / "input").write_bytes(data)
    with path.open("rb") as stream:
        keyboard, lines = Keyboard(stream.fileno()), []
        while (line := await keyboard.line()) is not None:
            lines.append(line)
    return lines


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
async def test_input_is_read_however_it_was_saved(encoding, ending, tmp_path):
    data = ending.join([" c4 ", "", "say grüß dich", "quit"]).encode(encoding)
    assert await lines_of(data, tmp_path) == ["c4", "", "say grüß dich", "quit"]


async def test_an_endless_line_is_cut_and_the_next_is_kept(tmp_path):
    assert await lines_of(b"x" * 100_000 + b"\nc4\n", tmp_path) == ["x" * LONGEST_LINE, "c4"]


async def test_closed_input_is_the_end_of_input():
    reading, writing = os.pipe()
    os.close(reading)
    assert await Keyboard(writing).line() is None
    os.close(writing)


def test_a_strangers_text_cannot_steer_the_terminal():
    screen = Screen(stream := io.StringIO(), interactive=False)
    name = "[red]:smile:\x1b[2J\u202e"
    screen.say(name)
    screen.command(name)
    screen.table(["Name"], [[name]])
    assert stream.getvalue().count(r"[red]:smile:\x1b[2J\u202e") == 3


def test_a_name_that_the_terminal_cannot_encode_is_spelled_out():
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    Screen(stream, interactive=False).say("zoë")
    assert stream.buffer.getvalue() == b"zo\\xeb\n"
