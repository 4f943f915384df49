"""Parses what clients send. A refusal names the field at fault."""

import json
import math
from dataclasses import dataclass, field
from itertools import chain

from broadside.api.dice import Throw, parse_request
from broadside.api.limits import MAX_INTEGER, MAX_NESTING, MAX_PLAYERS, MAX_TOKEN_LENGTH
from broadside.api.wire import Json, Refusal, without
from gsp.jsontext import loads

# The server sets these. A client that sends them back, as it got them, changes nothing.
_GAME_FIELDS = frozenset(
    {"id", "state", "seed", "created_by", "created_at", "actions", "variants", "urls"}
    | {"winners", "referee", "roll_commitment", "roll_secret"}
)
_PLAYER_FIELDS = frozenset({"id", "seat", "index", "urls"})
_ACTION_FIELDS = frozenset(
    {"type", "state", "state_hash", "action", "log", "game", "player", "order", "variant"}
    | {"current", "parent", "siblings", "created_at", "event_id"}
)


@dataclass
class Entrant:
    """A player to be. The creator gets the URLs of the `invited`; a bot's are never given out."""

    fields: Json
    invited: bool = True


@dataclass
class Draft:
    """A game to be. `fields` are public; `memo` is the referee's and is never served."""

    fields: Json
    players: list[Entrant]
    seed: str | int | None = None
    referee: str | None = None
    memo: Json = field(default_factory=dict)


@dataclass(frozen=True)
class Step:
    """A node of the action tree: what was done, and the state after it."""

    state: object
    action: Json
    state_hash: str | None = None
    log: list[Json] = field(default_factory=list)
    extra: Json = field(default_factory=dict)


@dataclass(frozen=True)
class GameChange:
    """What an action does to the game itself. With `winners`, even none, it ends the game."""

    fields: Json = field(default_factory=dict)
    winners: list[str] | None = None


@dataclass(frozen=True)
class RandomRequest:
    request: list[str]
    throws: list[Throw]
    nonce: str


def parse_body(body: bytes | str) -> Json:
    """A JSON object, in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        text = body if isinstance(body, str) else body.decode(json.detect_encoding(body))
        value = loads(text.removeprefix("\ufeff"))
    except UnicodeDecodeError as error:
        raise Refusal("body", f"must be UTF-8, and byte {error.start} is not") from error
    except ValueError as error:
        raise Refusal("body", f"cannot be read as JSON: {error}") from error
    message = _object(value, "body")
    for name, part in message.items():
        _check_storable(part, name[:MAX_TOKEN_LENGTH])
    return message


def parse_draft(body: Json) -> Draft:
    game = _optional_object(body, "game")
    players = body.get("players")
    if not isinstance(players, list) or not 1 <= len(players) <= MAX_PLAYERS:
        raise Refusal("players", f"must be a list of 1 to {MAX_PLAYERS} players")
    entrants = [
        Entrant(_named(player, f"players[{position}]", _PLAYER_FIELDS))
        for position, player in enumerate(players)
    ]
    referee = _optional_text(game.get("referee"), "game.referee")
    return Draft(_named(game, "game", _GAME_FIELDS), entrants, _seed(game.get("seed")), referee)


def parse_setup(message: Json) -> Step:
    return _step(message, {"type": "setup"})


def parse_action(message: Json) -> Step:
    action = _object(message.get("action"), "action")
    if action.get("type") is None:
        raise Refusal("action.type", "is required")
    return _step(message, action)


def parse_game_change(message: Json) -> GameChange:
    game = _optional_object(message, "game")
    fields, winners = _named(game, "game", _GAME_FIELDS), game.get("winners")
    if game.get("state") == "finished":
        if not isinstance(winners, list | None):
            raise Refusal("game.winners", "must be a list of player ids")
        return GameChange(fields, winners or [])
    if game.get("state") not in (None, "active"):
        raise Refusal("game.state", 'must be "active" or "finished"')
    if winners:
        raise Refusal("game.winners", 'needs game.state to be "finished"')
    return GameChange(fields)


def parse_random(message: Json) -> RandomRequest:
    throws = parse_request(message.get("request"))
    return RandomRequest(message["request"], throws, _token(message, "nonce") or "")


def parse_order(message: Json) -> int | None:
    if message.get("order") is None:
        return None
    order = _whole(message["order"])
    if order is None or not 0 <= order <= MAX_INTEGER:
        raise Refusal("order", f"must be a whole number from 0 to {MAX_INTEGER}")
    return order


def parse_count(text: str, name: str) -> int:
    """A number in a path, a query or a header."""
    digits = text.isascii() and text.isdigit() and len(text) <= len(str(MAX_INTEGER))
    if not digits or int(text) > MAX_INTEGER:
        raise Refusal(name, f"must be a whole number from 0 to {MAX_INTEGER}")
    return int(text)


def _check_storable(value: object, path: str) -> None:
    level = [value]
    for _ in range(MAX_NESTING):
        # The parser reads 1e999 as infinity, which cannot be written back.
        if math.inf in level or -math.inf in level:
            raise Refusal(path, "holds a number that is too large")
        objects = [each.values() for each in level if isinstance(each, dict)]
        lists = [each for each in level if isinstance(each, list)]
        if not objects and not lists:
            return
        level = list(chain(*objects, *lists))
    raise Refusal(path, f"is nested too deeply: a message has at most {MAX_NESTING} levels")


def _step(message: Json, action: Json) -> Step:
    if "state" not in message:
        raise Refusal("state", "is required")
    state_hash, log = _token(message, "state_hash"), _log(message.get("log"))
    return Step(message["state"], action, state_hash, log, without(message, _ACTION_FIELDS))


def _log(lines: object) -> list[Json]:
    if not isinstance(lines, list | None):
        raise Refusal("log", "must be a list of objects, each with a text")
    for position, line in enumerate(lines or []):
        if not isinstance(_object(line, f"log[{position}]").get("text"), str):
            raise Refusal(f"log[{position}].text", "must be a string")
    return lines or []


def _seed(seed: object) -> str | int | None:
    if isinstance(seed, str | None):
        return seed
    if (number := _whole(seed)) is None:
        raise Refusal("game.seed", "must be a string or a whole number")
    return number


def _named(value: object, path: str, reserved: frozenset[str]) -> Json:
    fields = _object(value, path)
    _optional_text(fields.get("name"), f"{path}.name")
    return without(fields, reserved)


def _token(message: Json, name: str) -> str | None:
    text = _optional_text(message.get(name), name)
    if text and len(text) > MAX_TOKEN_LENGTH:
        raise Refusal(name, f"must be at most {MAX_TOKEN_LENGTH} characters")
    return text


def _whole(value: object) -> int | None:
    if type(value) is int or (type(value) is float and value.is_integer()):
        return int(value)
    return None


def _optional_text(value: object, path: str) -> str | None:
    if not isinstance(value, str | None):
        raise Refusal(path, "must be a string")
    return value


def _optional_object(message: Json, name: str) -> Json:
    return {} if message.get(name) is None else _object(message[name], name)


def _object(value: object, path: str) -> Json:
    if not isinstance(value, dict):
        raise Refusal(path, "must be a JSON object")
    return value
