"""Daemons in processes of their own, which a scenario can really kill."""

import asyncio
import contextlib
import pickle
import sys
from collections.abc import AsyncIterator, Mapping, Sequence
from pathlib import Path

from channel.encoding import to_base64
from channel.rules import State
from gsp import Json, SetupError
from gsp.jsontext import loads
from gsp.storage import make_private_directory
from regtest.harness.actors import Actor
from regtest.harness.expecting import ScenarioFailed

_LAST_WORDS = 500
_LONGEST_REPLY = 1024 * 1024


class Child:
    """A running program, whose complaints go to a file."""

    def __init__(self, process: asyncio.subprocess.Process, log: Path) -> None:
        self.process = process
        self._log = log

    def death(self, name: str) -> ScenarioFailed:
        last_words = self._log.read_text(errors="replace").strip()[-_LAST_WORDS:]
        return ScenarioFailed(f"{name}'s daemon has died: {last_words!r}")


@contextlib.asynccontextmanager
async def running_child(
    command: Sequence[str | Path], directory: Path, environment: Mapping[str, str] | None = None
) -> AsyncIterator[Child]:
    """It is sent SIGKILL when the context is left."""
    make_private_directory(directory)
    log, pipe = directory / "stderr.log", asyncio.subprocess.PIPE
    with log.open("wb") as errors:
        try:
            process = await asyncio.create_subprocess_exec(
                *command,
                stdin=pipe,
                stdout=pipe,
                stderr=errors,
                env=environment,
                limit=_LONGEST_REPLY,
            )
        except OSError as error:
            raise SetupError(
                f"cannot run {command[0]}: {error.strerror}. Check the path."
            ) from None
    try:
        yield Child(process, log)
    finally:
        with contextlib.suppress(ProcessLookupError):
            process.kill()
        await process.wait()


class ProcessActor(Actor[State]):
    """Its player and its orders are pickled, so their classes must be importable."""

    child: Child

    async def _launch(self, stack: contextlib.AsyncExitStack) -> None:
        # The child imports from where we do, whatever its working directory holds.
        program = f"import sys; sys.path[:] = {sys.path!r}; import regtest.harness.child as child"
        command = [sys.executable, "-c", f"{program}; child.main()"]
        self.child = await stack.enter_async_context(running_child(command, self.settings.datadir))
        self._speaking = asyncio.Lock()
        await self._ask(self.player, self.settings, self.channel_id, self.name)

    async def show(self) -> Json:
        return await self._ask()

    async def order(self, order: object) -> None:
        if refusal := await self._ask(order):
            raise self._refused(order, refusal)

    async def _ask(self, *request: object) -> Json:
        process = self.child.process
        assert process.stdin is not None
        assert process.stdout is not None
        async with self._speaking:
            if not process.stdin.is_closing():
                process.stdin.write(f"{to_base64(pickle.dumps(request))}\n".encode())
            reply = await process.stdout.readline()
        if not reply:
            raise self.child.death(self.name)
        return loads(reply)
