"""Reads a request for a channel game."""

import time
from collections.abc import Sequence
from typing import Any

from broadside.api import Conflict, Draft, Entrant, Refusal
from broadside.api.wire import Json, without
from broadside.referees.chairs import read_name, read_owner
from broadside.referees.live import WATCHED
from broadside.referees.plugin import Plugin
from channel.encoding import read_id
from channel.errors import Malformed
from gsp import SetupError

_OPPONENTS = ("friend", "bot", "anyone")
# The referee sets these, and a client's word on them would mislead everybody.
_GAME_FIELDS = frozenset(
    {"chain", "channel", "reinit", "sides", "trouble", "rematch", "level", "join"}
    | {"contenders", "clock", "record", "ending", "ratings"}
)
_PLAYER_FIELDS = frozenset({"token", "chain_name", "address", "bot", "remote", "invited", "ready"})


async def read_request(draft: Draft, plugin: Plugin[Any]) -> Draft:
    if len(draft.players) > 2:
        raise Refusal("players", "a channel game has two players. Give one or both.")
    asked, creator = draft.fields, draft.players[0].fields
    fields = without(asked, _GAME_FIELDS)
    if asked.get("join") is None:
        terms = asked.get("terms") or {}
        if not isinstance(terms, dict):
            raise Refusal("game.terms", "must be a JSON object")
        opponent = _one_of(asked.get("opponent") or "friend", _OPPONENTS, "game.opponent")
        fields |= {"opponent": opponent, "terms": plugin.read_terms(terms)}
        second = _opponent(opponent, draft, plugin)
    else:
        offer = await _open_offer(asked["join"], plugin)
        fields |= {"opponent": "joined", "channel": offer["id"], "terms": offer["terms"]}
        challenger = {"name": offer["name"], "chain_name": offer["name"], "remote": True}
        second = Entrant(challenger, invited=False)
    fields["chain"] = {"phase": "waiting"}
    chairs = [{"owner": read_owner(creator.get("token"), "players[0].token")}, {"owner": "bot"}]
    memo = {WATCHED: True, "created": time.time(), "chairs": chairs}
    return Draft(fields, [Entrant(_person(creator, 0)), second], draft.seed, draft.referee, memo)


def _opponent(opponent: str, draft: Draft, plugin: Plugin[Any]) -> Entrant:
    if opponent == "friend":
        named = draft.players[1].fields if draft.players[1:] else {"name": "Your friend"}
        return Entrant(_person(named, 1) | {"invited": True})
    if opponent == "anyone":
        return Entrant({"name": "An opponent", "remote": True}, invited=False)
    level = _one_of(draft.fields.get("level") or plugin.levels[-1], plugin.levels, "game.level")
    return Entrant({"name": f"{level.title()} bot", "bot": level}, invited=False)


def _person(fields: Json, position: int) -> Json:
    name = read_name(fields.get("name"), f"players[{position}].name")
    return without(fields, _PLAYER_FIELDS) | {"name": name}


async def _open_offer(channel_id: object, plugin: Plugin[Any]) -> Json:
    try:
        offer = await plugin.offer(read_id(str(channel_id).strip()))
    except Malformed:
        raise Refusal("game.join", "must be the 64 hex digits of an open channel") from None
    except SetupError as error:
        raise Conflict("game.join", str(error)) from None
    if offer is None:
        raise Conflict("game.join", "this channel is not open any more")
    return offer


def _one_of(value: object, choices: Sequence[str], field: str) -> str:
    word = value.strip().lower() if isinstance(value, str) else ""
    if word not in choices:
        raise Refusal(field, f"must be one of: {', '.join(choices)}")
    return word
