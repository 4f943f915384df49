"""Go, as consensus: sgfmill's captures and area count, simple ko, no suicide.

A set of points is an int, in which the point (row, column) is bit `row * size + column`.
Row 0 is at the bottom.
"""

import enum
import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

from sgfmill import boards, common

from channel import IllegalMove, InvalidState
from gsp import Json
from tabletop.terms import Terms
from tabletop.verdict import Ending, Verdict

PASS, DEAD, AGREE, RESUME = "pass", "dead:", "agree", "resume"
MOST_RESUMPTIONS = 2
"""After these, two passes end the game with every stone alive."""
MOVES_A_POINT = 4
"""Simple ko allows cycles, so a game is scored as it stands after this many moves a point."""

_NOWHERE = 0xFFFF
_COUNTERS = struct.Struct(">BBHHHHH")
_VERTEX = re.compile(r"[A-HJ-T][1-9][0-9]?")
_MARKS = re.compile(r"0|[1-9a-f][0-9a-f]*")


class Stage(enum.IntEnum):
    PLAY = 0
    PASSED = 1
    MARKING = 2
    """Both have passed, and the first to do so says which stones are dead."""
    REVIEW = 3
    """The other agrees, or resumes play."""


class GoBoard(NamedTuple):
    size: int
    half_komi: int
    black: int = 0
    white: int = 0
    dead: int = 0
    stage: Stage = Stage.PLAY
    resumptions: int = 0
    moves: int = 0
    ko: int = _NOWHERE
    last: int = _NOWHERE
    taken_by_black: int = 0
    taken_by_white: int = 0

    @classmethod
    def opening(cls, terms: Terms) -> "GoBoard":
        return cls(terms.size, terms.half_komi, _star_points(terms.size, terms.handicap))

    @property
    def in_play(self) -> bool:
        return self.stage < Stage.MARKING

    @property
    def stones(self) -> int:
        return self.black | self.white

    def encode(self) -> bytes:
        width = _set_bytes(self.size)
        sets = b"".join(each.to_bytes(width) for each in (self.black, self.white, self.dead))
        return sets + _COUNTERS.pack(*self[5:])

    @classmethod
    def decode(cls, data: bytes, terms: Terms) -> "GoBoard":
        width, area = _set_bytes(terms.size), terms.size**2
        if len(data) != 3 * width + _COUNTERS.size or data[3 * width] > max(Stage):
            raise InvalidState("it holds no Go board of its size")
        black, white, dead = (int.from_bytes(data[i * width :][:width]) for i in range(3))
        stage, *counters = _COUNTERS.unpack_from(data, 3 * width)
        board = cls(terms.size, terms.half_komi, black, white, dead, Stage(stage), *counters)
        if black & white or board.stones >> area or dead & ~board.stones:
            raise InvalidState("its stones are not on points of their own")
        if dead and board.stage is not Stage.REVIEW:
            raise InvalidState("it has dead stones during play")
        if any(area <= point < _NOWHERE for point in (board.ko, board.last)):
            raise InvalidState("it names a point off the board")
        if board.resumptions > MOST_RESUMPTIONS or board.moves > MOVES_A_POINT * area:
            raise InvalidState("it is past the end of any game")
        return board

    def play(self, text: str, player: int) -> tuple["GoBoard", Verdict | None]:
        if self.stage is Stage.MARKING:
            return self._mark(text), None
        if self.stage is Stage.REVIEW:
            return self._review(text)
        after = self.passed() if text == PASS else self.place(self.point(text), player)
        after = after._replace(moves=self.moves + 1)
        no_more_talk = after.stage is Stage.MARKING and self.resumptions == MOST_RESUMPTIONS
        ended = no_more_talk or after.moves >= MOVES_A_POINT * self.size**2
        return after, after._verdict() if ended else None

    def passed(self) -> "GoBoard":
        return self._replace(stage=Stage(self.stage + 1), ko=_NOWHERE, last=_NOWHERE)

    def place(self, point: int, player: int) -> "GoBoard":
        if self.stones >> point & 1:
            raise IllegalMove(f"{self.vertex(point)} is occupied")
        if point == self.ko:
            raise IllegalMove(f"{self.vertex(point)} retakes the ko at once: play elsewhere first")
        grid = self._grid(self.black, self.white)
        ko = grid.play(*divmod(point, self.size), "bw"[player])
        sets = {"b": 0, "w": 0}
        for colour, (row, column) in grid.list_occupied_points():
            sets[colour] |= 1 << row * self.size + column
        if not sets["bw"[player]] >> point & 1:
            raise IllegalMove(f"{self.vertex(point)} would be suicide")
        return self._replace(
            black=sets["b"],
            white=sets["w"],
            stage=Stage.PLAY,
            ko=_NOWHERE if ko is None else ko[0] * self.size + ko[1],
            last=point,
            taken_by_black=self.taken_by_black + (self.white & ~sets["w"]).bit_count(),
            taken_by_white=self.taken_by_white + (self.black & ~sets["b"]).bit_count(),
        )

    def _mark(self, text: str) -> "GoBoard":
        marks = text.removeprefix(DEAD)
        if marks == text or not _MARKS.fullmatch(marks):
            raise IllegalMove("both have passed: say which stones are dead")
        if int(marks, 16) & ~self.stones:
            raise IllegalMove("only stones can be dead")
        return self._replace(dead=int(marks, 16), stage=Stage.REVIEW)

    def _review(self, text: str) -> tuple["GoBoard", Verdict | None]:
        if text == AGREE:
            return self, self._verdict()
        if text != RESUME:
            raise IllegalMove("the dead stones are marked: accept the score, or dispute it")
        return self._replace(dead=0, stage=Stage.PLAY, resumptions=self.resumptions + 1), None

    def _verdict(self) -> Verdict:
        lead = self.blacks_lead()
        return Verdict(Ending.SCORE, int(lead < 0) if lead else None)

    def blacks_lead(self) -> int:
        """In half points, by area, after komi and without the dead stones."""
        grid = self._grid(self.black & ~self.dead, self.white & ~self.dead)
        return 2 * int(grid.area_score()) - self.half_komi

    def _grid(self, black: int, white: int) -> boards.Board:
        grid = boards.Board(self.size)
        placed = [[divmod(point, self.size) for point in points(each)] for each in (black, white)]
        grid.apply_setup(*placed, [])
        return grid

    def claimable(self) -> Ending | None:
        return None

    def can_win(self, player: int) -> bool:
        return True

    def point(self, vertex: str) -> int:
        """The point named like `D4`. There is no column I."""
        if _VERTEX.fullmatch(vertex):
            row, column = int(vertex[1:]) - 1, common.column_letters.index(vertex[0])
            if max(row, column) < self.size:
                return int(row * self.size + column)
        corner = self.vertex(self.size**2 - 1)
        raise IllegalMove(f"{vertex[:10]!r} is no point from A1 to {corner}; there is no column I")

    def vertex(self, point: int) -> str:
        return str(common.format_vertex(divmod(point, self.size)))

    def vertices(self, chosen: int) -> list[str]:
        return [self.vertex(point) for point in points(chosen)]

    def show(self) -> dict[str, Json]:
        marks = [
            ".bw"[(self.black >> point & 1) + 2 * (self.white >> point & 1)]
            for point in range(self.size**2)
        ]
        rows = ["".join(marks[row * self.size :][: self.size]) for row in range(self.size)]
        passed = PASS if self.stage is not Stage.PLAY else None
        return {
            "rows": rows[::-1],
            "last": passed if self.last == _NOWHERE else self.vertex(self.last),
            "ko": None if self.ko == _NOWHERE else self.vertex(self.ko),
            "dead": self.vertices(self.dead),
            "captures": [self.taken_by_black, self.taken_by_white],
            "resumptions_left": MOST_RESUMPTIONS - self.resumptions,
        }


def points(chosen: int) -> Iterator[int]:
    while chosen:
        yield (chosen & -chosen).bit_length() - 1
        chosen &= chosen - 1


def marking(dead: int) -> str:
    """The move that calls these stones dead."""
    return f"{DEAD}{dead:x}"


def _set_bytes(size: int) -> int:
    return (size * size + 7) // 8


def _star_points(size: int, handicap: int) -> int:
    """The fixed placement of the Go Text Protocol. A handicap of 1 is the first move alone."""
    if handicap < 2:
        return 0
    low = 3 if size >= 12 else 2
    high, middle = size - 1 - low, size // 2
    stars = [(low, low), (high, high), (high, low), (low, high)]
    stars += [(middle, low), (middle, high), (low, middle), (high, middle)]
    centred = handicap > 4 and handicap % 2 == 1
    chosen = stars[: handicap - centred] + [(middle, middle)] * centred
    return sum(1 << row * size + column for row, column in chosen)
