"""Lines of input, typed or piped, read without holding up the daemon."""

import asyncio
import codecs
import concurrent.futures
import os
import re
import select
import threading
import unicodedata

LONGEST_LINE = 4096
"""In characters. The rest of a longer line is dropped."""

_LINE_END = re.compile(r"\r\n?|\n")
_INVISIBLE = re.compile(r"[\u200b\u2060\ufeff\x1a]")


class Keyboard:
    """Takes UTF-8, and UTF-16 as Windows pipes it, with any line ends."""

    def __init__(self, descriptor: int = 0) -> None:
        self._descriptor = descriptor
        self._decoder: codecs.IncrementalDecoder | None = None
        self._reading: concurrent.futures.Future[bytes] | None = None
        self._text = ""
        self._ended = False

    async def line(self) -> str | None:
        """Without the blanks round it. None at the end of input. Cancelling loses nothing."""
        await asyncio.sleep(0)  # However much is piped in, the daemon gets its turn.
        while not (_LINE_END.search(self._text) or self._ended):
            self._text = self._text[:LONGEST_LINE]
            self._text += await self._more()
        if not self._text:
            return None
        line, self._text, *_ = (*_LINE_END.split(self._text, maxsplit=1), "")
        return unicodedata.normalize("NFC", _INVISIBLE.sub("", line[:LONGEST_LINE])).strip()

    def give_back(self, line: str) -> None:
        self._text = f"{line}\n{self._text}"

    def has_input(self) -> bool:
        """Whether a line is there to be read, typed ahead."""
        try:
            return bool(self._text or select.select([self._descriptor], [], [], 0)[0])
        except OSError:
            return False

    async def _more(self) -> str:
        if self._reading is None:
            self._reading = concurrent.futures.Future()
            self._reading.set_running_or_notify_cancel()
            # A file cannot be polled, and only a daemon thread lets the process end in mid-read.
            threading.Thread(target=self._read, args=(self._reading,), daemon=True).start()
        data = await asyncio.wrap_future(self._reading)
        self._reading, self._ended = None, not data
        if self._decoder is None:
            self._decoder = codecs.getincrementaldecoder(_encoding(data))(errors="replace")
        return self._decoder.decode(data, final=self._ended)

    def _read(self, reading: concurrent.futures.Future[bytes]) -> None:
        try:
            reading.set_result(os.read(self._descriptor, LONGEST_LINE))
        except OSError:
            reading.set_result(b"")


def _encoding(start: bytes) -> str:
    if start.startswith(codecs.BOM_UTF16_LE) or start[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if start.startswith((codecs.BOM_UTF16_BE, b"\0")) else "utf-8"
