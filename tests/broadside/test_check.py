import subprocess
import sys

import pytest

from broadside.cli import main
from ships.fleet import board_text
from tests.support.fleets import FLEET_TEXT, board

COMMAND = [sys.executable, "-m", "broadside", "check"]


@pytest.fixture
def check(tmp_path, capsys):
    """Gives the exit status, output and errors for a file of those bytes."""

    def run(content):
        file = tmp_path / "fleet.txt"
        file.write_bytes(content)
        return main(["check", str(file)]), *capsys.readouterr()

    return run


def test_a_legal_fleet_as_notepad_saves_it(check):
    text = f"My fleet\n\n{FLEET_TEXT.upper()}".replace("\n", "\r\n")
    assert check(text.encode("utf-16")) == (0, "The fleet is legal.\n", "")


def test_an_illegal_fleet(check):
    text = board_text(board("B4 C4 D5 D6"))
    assert check(text.encode()) == (1, "The fleet is illegal: the ships at C4 and D5 touch.\n", "")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\1\2", "binary"), (b"x" * 10**6, "too long")],
    ids=["empty", "binary", "huge"],
)
def test_a_file_that_holds_no_board(check, content, cause):
    status, output, errors = check(content)
    assert (status, output) == (1, "")
    assert "fleet.txt" in errors
    assert cause in errors


@pytest.mark.parametrize(("name", "cause"), [("absent", "No such file"), ("", "Is a directory")])
def test_a_path_that_cannot_be_read(tmp_path, capsys, name, cause):
    assert main(["check", str(tmp_path / name)]) == 1
    assert f"'{tmp_path / name}': {cause}" in capsys.readouterr().err


def test_endless_input_ends(capsys):
    assert main(["check", "/dev/zero"]) == 1
    assert "too long" in capsys.readouterr().err


def test_standard_input():
    done = subprocess.run([*COMMAND, "-"], input=FLEET_TEXT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "The fleet is legal.\n")
