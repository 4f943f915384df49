"""A seat of Xayaships, as a person sees and plays it."""

import asyncio
import contextlib
from collections.abc import Mapping
from pathlib import Path

from msgspec.structs import replace
from rich.console import Group
from rich.text import Text

from broadside.console.kit import Command, Front
from broadside.console.screen import Screen
from broadside.terminal import LEGEND, draw_boards, draw_sea
from channel.daemon.driver import SeatDriver
from channel.errors import BadCommand
from channel.journal import JournalError
from channel.player import Position
from gsp import SetupError
from ships import lies
from ships.autoplay import awaits_player
from ships.board import Board, Phase, Shots
from ships.fleet import (
    FLEET_CELLS,
    BoardTextError,
    best_shot,
    cell_name,
    fleet_counts,
    random_fleet,
    read_board,
    read_cell,
    why_illegal,
)
from ships.fleet.bitboard import SIDE, cells_of
from ships.fleet.text import MAX_TEXT_SIZE
from ships.player import SetFleet, Shoot, own_fleet

_RETRY_SECONDS = 0.5
_HOW_TO_TYPE = (
    "Type your fleet as 8 rows of 8 cells, x for a ship and . for water, or type random. "
    "It has one ship of 4 cells, two of 3 and four of 2, and no two touch."
)


def read_fleet_file(file: str) -> int:
    try:
        with Path(file).expanduser().open("rb") as stream:
            fleet = read_board(stream.read(MAX_TEXT_SIZE + 1))
    except (OSError, BoardTextError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise SetupError(f"cannot read a fleet from {file!r}: {cause}") from None
    if fault := why_illegal(fleet):
        raise SetupError(f"the fleet in {file!r} is illegal: {fault}")
    return fleet


class ShipsFront(Front):
    def __init__(
        self, driver: SeatDriver[Board], screen: Screen, fleet: int | None, *, typed: bool
    ) -> None:
        self._driver = driver
        self._screen = screen
        self._first_fleet = fleet
        self._typed = typed
        self._rows: list[str] = []
        self._position: Position[Board] | None = None
        """The last one told."""
        self._asked: object = None

    @property
    def moves(self) -> list[tuple[str, str]]:
        return [("c4", "shoot at column C, row 4; after a hit you shoot again")]

    @property
    def commands(self) -> Mapping[str, Command]:
        return {
            "hint": Command("see where the computer would shoot", self._hint),
            "board": Command("see the boards again", self._board),
            "resign": Command("give up, and lose the game", self._resign),
        }

    @property
    def awaited(self) -> bool:
        return self._typed if self._lacks_fleet() else awaits_player(self._driver)

    def _lacks_fleet(self) -> bool:
        """Whether one can be set now, and none is."""
        seat, position = self._driver.seat, self._driver.position
        if seat.me is None or own_fleet(seat.record.notes, position) is not None:
            return False
        return position is None or len(position.state.position_hashes) <= position.me

    def could_be_move(self, line: str) -> bool:
        with contextlib.suppress(BoardTextError):
            return read_cell(line) >= 0
        return False

    async def assist(self) -> None:
        while True:
            await self._driver.until(lambda: not self._typed and self._lacks_fleet())
            try:
                await self._set_fleet(self._first_fleet or await asyncio.to_thread(random_fleet))
            except (BadCommand, JournalError):  # The game moved on meanwhile, or the disk is full.
                await asyncio.sleep(_RETRY_SECONDS)

    async def _set_fleet(self, fleet: int) -> None:
        await self._driver.order(SetFleet(fleet))
        self._first_fleet = None  # If a reorg asks for another, this one has been shot at.

    async def move(self, line: str) -> None:
        try:
            await (self._take_row(line) if self._lacks_fleet() else self._shoot(read_cell(line)))
        except BoardTextError as error:
            raise BadCommand(f"{error}. Type help for more") from None

    async def _take_row(self, line: str) -> None:
        if line.lower() == "random":
            await self._set_fleet(await asyncio.to_thread(random_fleet))
            return
        rows, self._rows = [*self._rows, line], []
        try:
            fleet = read_board("\n".join(rows))
        except BoardTextError:
            self._rows = rows if _is_row(line) else rows[:-1]
            if self._rows != rows:
                raise BadCommand(
                    f"row {len(rows)} needs 8 cells, each x or a dot, like xx..x...: type it again"
                ) from None
            return
        if fault := why_illegal(fleet):
            raise BadCommand(f"the fleet is illegal: {fault}. Type all 8 rows again, or random")
        await self._set_fleet(fleet)

    async def _shoot(self, cell: int) -> None:
        guessed, hits = self._answers()
        if guessed >> cell & 1:
            outcome = "hit" if hits >> cell & 1 else "miss"
            raise BadCommand(
                f"you have already shot at {cell_name(cell)}, a {outcome}: try another"
            )
        await self._driver.order(Shoot(cell))

    def _answers(self) -> tuple[int, int]:
        """(guessed, hits) at the opponent."""
        position = self._driver.position
        if position is None or position.state.phase not in (Phase.SHOOT, Phase.ANSWER):
            raise BadCommand("there is nothing to shoot at now")
        guessed, hits = position.state.answered_by(1 - position.me)
        return guessed, hits & guessed

    async def _hint(self, _: str) -> None:
        answers = self._answers()
        total, covering = await asyncio.to_thread(fleet_counts, *answers)
        if not total:
            raise BadCommand("the opponent has lied: no legal fleet fits the answers")
        cell = await asyncio.to_thread(best_shot, *answers)
        self._screen.say(
            f"Try {cell_name(cell)}: it is a ship in {covering[cell] / total:.0%} "
            f"of the {total:,} fleets that fit the answers."
        )

    async def _board(self, _: str) -> None:
        if self._position is not None:
            self._draw(self._position)
        else:
            fleet = own_fleet(self._driver.seat.record.notes, None)
            self._screen.show(draw_sea(fleet or 0, Shots()))

    async def _resign(self, _: str) -> None:
        position = self._driver.position
        if position is not None and position.state.winner is not None:
            raise BadCommand("the game is over already")
        await self._driver.resign()
        self._screen.say("You resign.")

    def narrate(self) -> None:
        before, now = self._position, self._driver.position
        if now is not None:
            self._position = now
            if before is None or before.pairing.meta != now.pairing.meta:
                self._screen.say(f"{_names(now)[0]} plays Xayaships against {_names(now)[1]}.")
            elif before.state != now.state:
                self._tell_changes(before, now)
        self._tell_whose_turn(now)

    def _tell_changes(self, before: Position[Board], now: Position[Board]) -> None:
        me, opponent = now.me, _names(now)[1]
        for target, shooter in ((1 - me, "You shoot"), (me, f"{opponent} shoots")):
            (known, _), (guessed, hits) = _answered(before, target), _answered(now, target)
            for cell in cells_of(guessed & ~known):
                hit = hits >> cell & 1
                outcome, style = ("hit!", "bold") if hit else ("miss.", "")
                self._screen.say(f"{shooter} at {cell_name(cell)}: {outcome}", style)
        if not now.autopilot and lies.has_lied(now) and not lies.has_lied(before):
            self._screen.say("The opponent has lied: no legal fleet fits the answers.", "yellow")
        if before.state.winner is None and now.state.winner is not None:
            self._draw(now)
            self._screen.say(f"{_ending(now)} Settling on chain...")

    def _tell_whose_turn(self, now: Position[Board] | None) -> None:
        if self._lacks_fleet():
            if self._typed and self._asked != _HOW_TO_TYPE:
                self._asked = _HOW_TO_TYPE
                self._screen.say(_HOW_TO_TYPE)
        elif now is None or now.state.phase is not Phase.SHOOT or now.resigned:
            return
        elif self.awaited and self._asked != now.state:
            self._asked = now.state
            self._draw(now)
            self._screen.say("Your shot (like c4; or hint, help, resign, quit):")
        elif now.state.turn != now.me and self._asked != Phase.ANSWER:
            self._asked = Phase.ANSWER
            self._screen.say(f"Waiting for {_names(now)[1]}...", "dim")

    def _draw(self, position: Position[Board]) -> None:
        board, sides = position.state, (position.me, 1 - position.me)
        own, other = (Shots(*_answered(position, side)) for side in sides)
        revealed = board.positions[sides[1]] if len(board.positions) == 2 else 0
        fleets = (own_fleet(position.notes, position) or 0, revealed)
        titles = (
            f"You: {FLEET_CELLS - own.hits.bit_count()} afloat",
            f"{_names(position)[1]}: {max(0, FLEET_CELLS - other.hits.bit_count())} afloat",
        )
        boards = draw_boards(replace(board, shots_at=(own, other)), titles, fleets)
        self._screen.show(Group(Text(), boards, Text(LEGEND, style="dim")))


def _is_row(line: str) -> bool:
    with contextlib.suppress(BoardTextError):
        return read_board(line * SIDE) >= 0
    return False


def _names(position: Position[Board]) -> tuple[str, str]:
    """Ours, and the opponent's."""
    participants = position.pairing.meta.participants
    return participants[position.me].name, participants[1 - position.me].name


def _answered(position: Position[Board], target: int) -> tuple[int, int]:
    return position.state.answered_by(target) if len(position.state.shots_at) == 2 else (0, 0)


def _ending(position: Position[Board]) -> str:
    won, opponent = position.state.winner == position.me, _names(position)[1]
    _, hits = _answered(position, 1 - position.me if won else position.me)
    if hits.bit_count() >= FLEET_CELLS:
        return "You have sunk the last ship." if won else f"{opponent} has sunk your last ship."
    return f"The revealed fleets decide the game for {'you' if won else opponent}."
