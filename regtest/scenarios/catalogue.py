"""Every scenario, by name. A script is imported only when it runs."""

import importlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from gsp import SetupError
from ships.rules import STATEMENT, ShipsRules

_HONEST_PEER = "it never cheats"
_TABLETOP_SUMMARIES = {
    "stall": "a player walks away, and the chain rules it a desertion",
    "illegal-move": "a signed illegal move counts for nothing, and its maker loses on time",
    "crash": "a daemon is killed in mid-game, resumes, and wins",
}


@dataclass(frozen=True)
class Options:
    rules: ShipsRules = STATEMENT
    xayad: Path | None = None
    peer: Path | None = None
    """A C++ `ships-channel`, to play the opponent."""
    opponent_seat: int = 1
    """0 opens the channel, and 1 joins it."""
    tell: Callable[[str], object] = print


@dataclass(frozen=True)
class Scenario:
    name: str
    summary: str
    game: str = "ships"
    """The name of the game's package, and of that with its scripts."""
    peerless: str = ""
    """Why a C++ daemon cannot play the opponent, if it cannot."""

    def require(self) -> None:
        """Raises SetupError, which says what to install, if its game's libraries are missing."""
        importlib.import_module(self.game)

    async def run(self, options: Options) -> None:
        """Raises ScenarioFailed if the story does not go as it should."""
        self.require()
        node = "the embedded node" if options.xayad is None else "Xaya Core"
        rules = f", under the {options.rules.name} rules" if self.game == "ships" else ""
        options.tell(f"On {node}{rules}.")
        if options.peer is not None and self.peerless:
            options.tell(f"(The C++ daemon has no part here: {self.peerless}.)")
        await importlib.import_module(f"regtest.scenarios.{self.game}.scripts").run(self, options)


SCENARIOS = (
    Scenario("honest-game", "two honest players finish a game, and the chain records the winner"),
    Scenario(
        "abort",
        "a channel that nobody joins is closed by its creator, and by nobody else",
        peerless="an abort needs no daemon",
    ),
    Scenario("lie-about-a-hit", "a player calls a hit a miss, and loses", peerless=_HONEST_PEER),
    Scenario("illegal-fleet", "a player leaves out a ship, and loses", peerless=_HONEST_PEER),
    Scenario("stall-and-timeout", "a player walks away, is disputed, and loses on time"),
    Scenario("stale-dispute", "a dispute over an old state is answered with a newer one"),
    Scenario(
        "loser-will-not-sign",
        "a loser does not concede, and the winner takes the result to the chain",
        peerless="it always concedes",
    ),
    Scenario("crash-and-resume", "a daemon is killed in mid-game, resumes, and wins"),
    Scenario("reorged-join", "a reorg replaces the opponent, and the game starts afresh"),
    Scenario("reorged-close", "a reorg reopens a closed channel, and it is closed again"),
    Scenario("tower", "a tower defends a player who is offline, and closes a game that she won"),
    *[
        Scenario(f"{game}-{script}", summary, "tabletop", "it plays only Xayaships")
        for game in ("chess", "go")
        for script, summary in _TABLETOP_SUMMARIES.items()
    ],
)


def find_scenarios(text: str) -> tuple[Scenario, ...]:
    """By a name or its start, in any case and with any separators. "all" gives every one."""
    wanted = _letters(text)
    if wanted == "all":
        return SCENARIOS
    # "stale dispute answered" is a name with more words after it.
    named = [each for each in SCENARIOS if _words(text).startswith(_words(each.name))]
    found = named or [each for each in SCENARIOS if _letters(each.name).startswith(wanted)]
    if len(found) == 1:
        return (found[0],)
    if found and wanted:
        raise SetupError(f"{text!a} could mean {_names(found)}. Give more of the name.")
    raise SetupError(f"there is no scenario {text!a}. Choose {_names([*SCENARIOS])}, or all.")


def _words(text: str) -> str:
    words = re.findall(r"[^\W_]+", text.casefold())
    return "".join(f"{word} " for word in words if word != "who")  # The loser who will not sign.


def _letters(text: str) -> str:
    return _words(text).replace(" ", "")


def _names(scenarios: list[Scenario]) -> str:
    return ", ".join(each.name for each in scenarios)
