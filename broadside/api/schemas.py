"""The JSON Schemas of the OpenAPI document."""

from collections.abc import Collection

from broadside.api.limits import (
    MAX_DRAWS,
    MAX_INTEGER,
    MAX_NAME_LENGTH,
    MAX_PLAYERS,
    MAX_TOKEN_LENGTH,
)
from broadside.api.wire import Json


def ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def _object(required: Json, **optional: Json) -> Json:
    return {"type": "object", "required": list(required), "properties": required | optional}


def _list(item: Json, **bounds: int) -> Json:
    return {"type": "array", "items": item, **bounds}


def _or_null(schema: Json) -> Json:
    return {"anyOf": [schema, {"type": "null"}]}


def _typed(kind: str, required: Json, **optional: Json) -> Json:
    return _object({"type": {"const": kind}, **required}, **optional)


ID = {"type": "string", "format": "uuid"}
COUNT = {"type": "integer", "minimum": 0, "maximum": MAX_INTEGER}
TEXT = {"type": "string"}

_ANY = {"description": "Any JSON value."}
_FLAG = {"type": "boolean"}
_HEX = {"type": "string", "pattern": "^[0-9a-f]+$"}
_TIME = {"type": "string", "format": "date-time"}
_NAME = _or_null(TEXT)
_TOKEN = _or_null(TEXT | {"maxLength": MAX_TOKEN_LENGTH})
_SEED = {"type": ["string", "integer"]}
_LOG = _list(ref("LogLine"))
_PLACE = {"order": COUNT, "variant": COUNT}
_CURRENT_PLACE = _PLACE | {"current": _FLAG}
_PLACED_LOG = _list(_object({"text": TEXT, "action": _object(_CURRENT_PLACE)}))
_DEED = _object({"type": {"not": {"type": "null"}}})
_THROWS = _list(TEXT | {"examples": ["[1-24]", "[1-5)", "8x2d6"]}, minItems=1) | {
    "description": f"Ranges and dice, for at most {MAX_DRAWS} numbers in all."
}
_OVERVIEW = {"game": ref("Game"), "players": _list(ref("Player"))}
_SNAPSHOT = {"state": _ANY, "state_hash": _TOKEN}
_PRIVATE = {"type": "object", "description": "What a referee shows to this player alone."}
_ACTION = {
    **_CURRENT_PLACE,
    "player": ID,
    "action": _DEED,
    "state_hash": _TOKEN,
    "log": _LOG,
    "created_at": _TIME,
}
_ROLL = {
    "id": ID,
    "game": ID,
    "player": ID,
    "order": COUNT,
    "nonce": TEXT,
    "request": _THROWS,
    "result": _list({"anyOf": [{"type": "integer"}, _list({"type": "integer"})]}),
    "sig": _HEX,
}

_MESSAGES = {
    "SetupMessage": _typed("setup", {"state": _ANY}, state_hash=_TOKEN, log=_or_null(_LOG)),
    "ActionMessage": _typed(
        "action",
        {"state": _ANY, "action": _DEED},
        state_hash=_TOKEN,
        log=_or_null(_LOG),
        order=_or_null(COUNT),
        game=_or_null(
            _object(
                {},
                name=_NAME,
                state={"enum": ["active", "finished", None]},
                winners=_or_null(_list(ID)),
            )
        ),
    ),
    "RandomMessage": _typed("random", {"request": _THROWS}, nonce=_TOKEN, order=_or_null(COUNT)),
    "UndoMessage": _typed("undo", {"order": COUNT}),
}

_EVENTS = {
    "SetupEvent": _typed("setup", _OVERVIEW, random=ref("RandomEvent"), private=_PRIVATE),
    "ConnectedEvent": _typed(
        "connected",
        _OVERVIEW,
        **_SNAPSHOT,
        log=_PLACED_LOG,
        random=ref("RandomEvent"),
        private=_PRIVATE,
    ),
    "StartedEvent": _typed("started", {**_OVERVIEW, **_SNAPSHOT, "log": _LOG}),
    "ActionEvent": _typed("action", _ACTION, game=ref("Game")),
    "RandomEvent": _typed("random", {**_ROLL, **_CURRENT_PLACE, "action": _object(_CURRENT_PLACE)}),
    "UndoEvent": _typed("undo", {"player": ID, **_PLACE, "game": ref("Game"), **_SNAPSHOT}),
}

_RESOURCES = {
    "Game": _object(
        {
            "id": ID,
            "state": {"enum": ["setup", "active", "finished"]},
            "seed": _SEED,
            "created_by": ID,
            "created_at": _TIME,
            "actions": COUNT,
            "variants": COUNT,
            "roll_commitment": _HEX,
        },
        name=_NAME,
        referee=TEXT,
        winners=_list(ID),
        roll_secret=_HEX,
        urls=_object({"events": TEXT, "websocket": TEXT, "public_key": TEXT}),
    ),
    "Player": _object(
        {"id": ID, "seat": COUNT, "index": COUNT},
        name=_NAME,
        urls=_object({"actions": TEXT, "events": TEXT, "websocket": TEXT}),
    ),
    "Overview": _object(_OVERVIEW, private=_PRIVATE),
    "LogLine": _object({"text": TEXT}),
    "Log": _object({"game": ref("Game"), "log": _PLACED_LOG}),
    "State": _object({"game": ref("Game"), **_SNAPSHOT}),
    "Action": _object(
        {
            "game": ID,
            **_ACTION,
            "parent": _or_null(_object(_PLACE)),
            "siblings": _list(_object(_PLACE)),
        }
    ),
    "ActionPage": _object(
        {"game": ref("Game"), "actions": _list(ref("Action")), "next": _or_null(TEXT)}
    ),
    "Tree": _object(
        {"actions": COUNT, "variants": COUNT, "tree": _list(_list(_object(_PLACE, current=_FLAG)))}
    ),
    "Rolls": _object({"game": ref("Game"), "rolls": _list(_object(_ROLL))}),
    "PublicKey": _object({"algorithm": {"const": "Ed25519"}, "public_key": _HEX, "pem": TEXT}),
    "Error": _typed("error", {"status": COUNT, "error": TEXT, "field": _or_null(TEXT)}),
}


def schemas(referees: Collection[str]) -> Json:
    """Every schema, for a server with these kinds of referee."""
    game = _object({}, name=_NAME, seed=_or_null(_SEED), referee={"type": "null"})
    players = _list(_object({}, name=_NAME), minItems=1, maxItems=MAX_PLAYERS)
    requests = [_object({"players": players}, game=_or_null(game))]
    if referees:
        refereed = _object({"referee": {"enum": [*referees]}}, name=_NAME, seed=_or_null(_SEED))
        player = _object({}, name=_or_null(TEXT | {"maxLength": MAX_NAME_LENGTH}))
        pair = _list(player, minItems=1, maxItems=2)
        requests.append(_object({"game": refereed, "players": pair}))
    referees_own = [_object({"type": TEXT}) | {"title": "A referee's own"}] if referees else []
    return {
        **_RESOURCES,
        **_MESSAGES,
        **_EVENTS,
        "NewGame": {"anyOf": requests} if referees else requests[0],
        "Message": {"anyOf": [*map(ref, _MESSAGES), *referees_own]},
        "Event": _object({}, event_id=COUNT) | {"anyOf": [*map(ref, _EVENTS), *referees_own]},
    }
