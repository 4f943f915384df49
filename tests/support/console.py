"""Runs the commands for people on the test's event loop, each with a terminal of its own."""

import asyncio
import contextlib
import importlib
import io
import os
import re
from unittest import mock

from broadside.console import venue
from broadside.console.keyboard import Keyboard
from broadside.console.screen import Screen
from gsp import FlagParser
from tests.support.waiting import until

ALL_CELLS = [f"{column}{row}" for row in range(1, 9) for column in "abcdefgh"]


class Terminal:
    """One running command. With `script`, that is its whole input, piped."""

    def __init__(self, command, *words, script=None):
        module, parser = importlib.import_module(f"broadside.commands.{command}"), FlagParser()
        module.configure(parser)
        with mock.patch.object(venue, "run") as run:
            module.run(parser.parse_args([str(word) for word in words]))
        args, work = run.call_args.args
        kit = venue.kit_for(args)
        self._stream = io.StringIO()
        self._reading, self._typing = os.pipe()
        if script is not None:
            self.type(*script)
            self._end_input()
        screen = Screen(self._stream, interactive=script is None)
        self.task = asyncio.create_task(work(venue.Venue(kit, screen, Keyboard(self._reading))))

    @property
    def output(self):
        return self._stream.getvalue()

    def type(self, *lines):
        os.write(self._typing, "".join(f"{line}\n" for line in lines).encode())

    async def shows(self, pattern):
        """The match, once it is on the screen."""

        def found():
            if not (match := re.search(pattern, self.output)) and self.task.done():
                self.task.result()
                raise AssertionError(f"it ended without {pattern!r}:\n{self.output}")
            return match

        return await until(found)

    async def ended(self):
        """All of its output. Raises what the command raised."""
        await asyncio.wait_for(self.task, 60)
        return self.output

    async def interrupt(self):
        self.task.cancel()
        await asyncio.wait([self.task])

    def _end_input(self):
        if self._typing is not None:
            os.close(self._typing)
            self._typing = None

    async def close(self):
        print(self.output)  # For the report of a failed test.
        await self.interrupt()
        with contextlib.suppress(asyncio.CancelledError):
            self.task.exception()
        self._end_input()
        os.close(self._reading)
