"""The terminal's output. Whatever is said is text, and leaves a half-typed line in peace."""

import contextlib
import logging
from collections.abc import Iterator, Sequence
from typing import TextIO

from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from broadside.terminal import printable

_PROMPT = "> "
# Make room below, insert a line above the prompt, fill it, and return to the typing.
_ABOVE_THE_PROMPT = "\x1bD\x1b[A\x1b7\x1b[L\r{}\x1b8\x1b[B"
_ERASE_LINE = "\r\x1b[K"
_PIPE_COLUMNS = 1000


class Screen:
    def __init__(self, stream: TextIO, *, interactive: bool) -> None:
        self.interactive = interactive
        """Whether a person types the input."""
        self._stream = stream
        width = None if stream.isatty() else _PIPE_COLUMNS
        self._console = Console(
            file=stream, highlight=False, markup=False, emoji=False, width=width
        )
        self._steerable = self.interactive and not (width or self._console.is_dumb_terminal)
        self._prompting = False

    def say(self, text: str, style: str = "") -> None:
        self.show(Text(printable(text), style=style))

    def command(self, line: str) -> None:
        """Something to copy, so it is never broken over lines."""
        prompting = self._prompting
        self.hide_prompt()
        self._write(f"  {printable(line)}\n")
        if prompting:
            self.prompt()

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        table = Table(box=None, pad_edge=False)
        for heading, value in zip(headings, rows[0], strict=True):
            is_number = isinstance(value, int)
            table.add_column(heading, justify="right" if is_number else "left", overflow="fold")
        for row in rows:
            table.add_row(*[Text(printable(str(value))) for value in row])
        self.show(table)

    def show(self, picture: RenderableType) -> None:
        with self._console.capture() as capture:
            self._console.print(picture)
        form = _ABOVE_THE_PROMPT if self._prompting else "{}\n"
        self._write("".join(form.format(line.rstrip()) for line in capture.get().splitlines()))

    def prompt(self) -> None:
        if self._steerable and not self._prompting:
            self._write(_PROMPT)
            self._prompting = True

    def entered(self) -> None:
        """The person has ended their line, which takes the prompt with it."""
        self._prompting = False

    def hide_prompt(self) -> None:
        if self._prompting:
            self._prompting = False
            with contextlib.suppress(OSError):  # The terminal may have hung up.
                self._write(_ERASE_LINE)

    def ask(self, question: str) -> None:
        self._write(f"{printable(question)} ")

    def _write(self, text: str) -> None:
        encoding = self._stream.encoding or "utf-8"
        self._stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        self._stream.flush()

    @contextlib.contextmanager
    def showing_log(self, *loggers: str) -> Iterator[None]:
        """Show what `loggers` have to say, and every failure of ours. The rest is for servers."""
        handler, root = _LogLines(self, loggers), logging.getLogger()
        for name in loggers:
            logging.getLogger(name).setLevel(logging.INFO)
        root.addHandler(handler)
        try:
            yield
        finally:
            root.removeHandler(handler)


class _LogLines(logging.Handler):
    def __init__(self, screen: Screen, loggers: tuple[str, ...]) -> None:
        super().__init__()
        self._screen = screen
        self._loggers = loggers

    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info or record.name.startswith(self._loggers):
            with contextlib.suppress(OSError):  # Whoever logged must not fail for it.
                for line in self.format(record).splitlines():
                    self._screen.say(sentence(line), "yellow")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?", "!")) else ".")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
