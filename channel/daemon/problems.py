"""What is wrong just now, for the log and for the player."""

import logging
from collections.abc import Callable, Iterator

_log = logging.getLogger(__name__)


class Problems:
    """One message for each part that can fail. It is logged when it changes, not on each retry."""

    def __init__(self, subject: str = "", on_change: Callable[[], None] = lambda: None) -> None:
        self._prefix = f"{subject}: " if subject else ""
        self._on_change = on_change
        self._messages: dict[str, str] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._messages.values())

    def report(self, part: str, message: str) -> None:
        if self._messages.get(part) != message:
            self._messages[part] = message
            _log.error("%s%s", self._prefix, message)
            self._on_change()

    def clear(self, part: str) -> None:
        if self._messages.pop(part, None) is not None:
            _log.info("%sthe trouble with the %s is over", self._prefix, part)
            self._on_change()
