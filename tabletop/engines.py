"""Chess engines that speak UCI, and Go engines that speak GTP, as sources of orders."""

import asyncio
import contextlib
import os
import random
import shlex
import shutil
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from pathlib import Path
from typing import TypeAlias

import chess
import chess.engine

from channel import IllegalMove
from gsp import SetupError
from tabletop.bot import choose_order
from tabletop.go_board import GoBoard, Stage
from tabletop.go_shapes import whole_groups
from tabletop.record import Played
from tabletop.sheet import is_written
from tabletop.table import Table
from tabletop.terms import CHESS

Mover: TypeAlias = Callable[[Table, Sequence[Played]], Awaitable[str]]
"""Gives the order for the player on turn, from the state and the turns so far."""

_START_SECONDS = 10
_SHARE_OF_CLOCK = 20
_DEBIAN_GAMES = "/usr/games"


@contextlib.asynccontextmanager
async def open_engine(command: str, game: str, seconds: float = 1.0) -> AsyncIterator[Mover]:
    """Run `command`, split as a shell would, as an engine for `game` that takes `seconds` a move.

    Plain `stockfish` and `gnugo` work. Whatever goes wrong with it raises SetupError.
    """
    arguments = _arguments(command)
    opened = _uci(arguments, seconds) if game == CHESS else _gtp(arguments, seconds)
    async with contextlib.AsyncExitStack() as stack:
        try:
            async with asyncio.timeout(_START_SECONDS):
                mover = await stack.enter_async_context(opened)
        except (OSError, chess.engine.EngineError, SetupError) as error:
            protocol = "UCI" if game == CHESS else "GTP"
            raise SetupError(
                f"{command!r} does not start as a {protocol} engine ({str(error) or 'no answer'}) "
                f"Give the command of one that plays {game}."
            ) from None
        yield mover


def _arguments(command: str) -> list[str]:
    try:
        program, *options = [command] if os.path.isfile(command) else shlex.split(command)
    except ValueError:
        raise SetupError(f"{command!r} is no command. Give an engine, such as stockfish.") from None
    search_path = os.pathsep.join([os.environ.get("PATH", os.defpath), _DEBIAN_GAMES])
    found = shutil.which(os.path.expanduser(program), path=search_path)
    if found is None:
        raise SetupError(f"there is no program {program!r}. Install it, or give its path.")
    if Path(found).name == "gnugo" and "gtp" not in " ".join(options):
        options += ["--mode", "gtp", "--chinese-rules"]
    return [found, *options]


def _thinking_time(table: Table, seconds: float) -> float:
    return min(seconds, table.allowance(table.next_player) / 1000 / _SHARE_OF_CLOCK)


@contextlib.asynccontextmanager
async def _uci(arguments: list[str], seconds: float) -> AsyncIterator[Mover]:
    # In a session of its own, so that Ctrl-C reaches us and we end it.
    transport, engine = await chess.engine.popen_uci(arguments, start_new_session=True)

    async def choose(table: Table, history: Sequence[Played]) -> str:
        position = chess.Board()
        for played in history:
            position.push_uci(played.turn.text)
        limit = chess.engine.Limit(time=_thinking_time(table, seconds))
        try:
            move = (await engine.play(position, limit)).move
        except chess.engine.EngineError as error:
            raise SetupError(f"the engine failed: {error}. Start it again.") from None
        return move.uci() if move else "resign"

    try:
        yield choose
    finally:
        transport.close()
        await asyncio.wait([engine.returncode], timeout=_START_SECONDS)


@contextlib.asynccontextmanager
async def _gtp(arguments: list[str], seconds: float) -> AsyncIterator[Mover]:
    pipe, silence = asyncio.subprocess.PIPE, asyncio.subprocess.DEVNULL
    process = await asyncio.create_subprocess_exec(
        *arguments, stdin=pipe, stdout=pipe, stderr=silence, start_new_session=True
    )
    try:
        engine = _GoEngine(process, seconds)
        await engine.meet()
        yield engine.choose
    finally:
        with contextlib.suppress(ProcessLookupError):
            process.kill()
        await process.wait()


class _GoEngine:
    def __init__(self, process: asyncio.subprocess.Process, seconds: float) -> None:
        self._process = process
        self._seconds = seconds
        self._commands: list[str] = []
        self._told: list[str] = []

    async def meet(self) -> None:
        self._commands = (await self._ask("list_commands")).split()

    async def choose(self, table: Table, history: Sequence[Played]) -> str:
        board, colour = table.board, "bw"[table.next_player]
        assert isinstance(board, GoBoard)
        await self._tell(table, history)
        if not board.in_play:
            return await self._judge(table, board)
        if "time_settings" in self._commands:
            await self._ask(
                f"time_settings 0 {max(1, int(_thinking_time(table, self._seconds)))} 1"
            )
        # After a disagreement, it has to capture what it holds to be dead.
        capturing = board.resumptions and "kgs-genmove_cleanup" in self._commands
        move = await self._ask(f"{'kgs-genmove_cleanup' if capturing else 'genmove'} {colour}")
        self._told.append(f"play {colour} {move.upper()}")
        return move

    async def _tell(self, table: Table, history: Sequence[Played]) -> None:
        """Bring the engine's board up to date."""
        opening = GoBoard.opening(table.terms)
        game = [f"boardsize {opening.size}", "clear_board", f"komi {opening.half_komi / 2}"]
        game += [f"play b {vertex}" for vertex in opening.vertices(opening.black)]
        moves = [played for played in history if is_written(played.turn)]
        game += [f"play {'bw'[each.player]} {each.turn.text.upper()}" for each in moves]
        known = len(self._told) if game[: len(self._told)] == self._told else 0
        for command in game[known:]:
            await self._ask(command)
        self._told = game

    async def _judge(self, table: Table, board: GoBoard) -> str:
        if "final_status_list" not in self._commands:
            return choose_order(table, random.Random())
        named = (await self._ask("final_status_list dead")).upper().split()
        try:
            dead = whole_groups(board, sum({1 << board.point(vertex) for vertex in named}))
        except IllegalMove as fault:
            raise SetupError(f"the engine calls no stone dead: {fault}. Use another.") from None
        if board.stage is Stage.MARKING:
            return " ".join(["dead", *board.vertices(dead)])
        blacks_gain = board.blacks_lead() - board._replace(dead=dead).blacks_lead()
        return "accept" if blacks_gain * (-1 if table.next_player else 1) >= 0 else "dispute"

    async def _ask(self, command: str) -> str:
        stdin, stdout = self._process.stdin, self._process.stdout
        assert stdin is not None
        assert stdout is not None
        lines: list[str] = []
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            stdin.write(f"{command}\n".encode())
            while line := (await stdout.readline()).decode(errors="replace"):
                if line.strip() and (lines or line[0] in "=?"):
                    lines.append(line.strip())
                elif lines and lines[0].startswith("="):
                    return " ".join(lines)[1:].strip()
                elif lines:
                    raise SetupError(f"the engine refuses {command!r}: {lines[0][:80]!r}.")
        raise SetupError(f"the engine has ended, at {command!r}.")
