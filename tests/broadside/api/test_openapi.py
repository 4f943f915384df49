"""Holds the server to its OpenAPI document, with schemathesis."""

import asyncio
import json
import subprocess
import sys

import jsonschema_rs
from yarl import URL

from tests.support.api import Sse, move

ROLL = {"type": "random", "request": ["d6", "2x2d6"]}
UNDO = {"type": "undo", "order": 0}


async def test_schemathesis_finds_no_fault(table, tmp_path):
    for message in (ROLL, move(1), UNDO, move(2)):
        await table.send(message)
    known = {
        "path.game_id": table.game["id"],
        "path.player_id": table.players[0]["id"],
        "query.key": URL(table.url("actions")).query["key"],
    }
    settings = ["[parameters]"]
    settings += [f"{json.dumps(name)} = {json.dumps(value)}" for name, value in known.items()]
    # No schema can say that a range holds a number, or that a winner plays in the game.
    settings += ["[[operations]]", 'include-operation-id = "send_message"']
    settings += ["checks.positive_data_acceptance.enabled = false"]
    (tmp_path / "schemathesis.toml").write_text("\n".join(settings))
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{table.client.url}/openapi.json"]
    command += ["--phases=fuzzing", "--max-examples=10", "--seed=1", "--no-shrink"]
    command += ["--generation-database=none"]
    command += ["--exclude-path-regex=/events$"]  # A stream has no end.
    run = await asyncio.to_thread(
        subprocess.run, command, cwd=tmp_path, capture_output=True, text=True, timeout=200
    )
    assert run.returncode == 0, run.stdout + run.stderr


async def test_every_message_and_event_fits_its_schema(client):
    document = await client.get("/openapi.json")

    def check(name, value):
        schema = {"$ref": f"#/components/schemas/{name}", "components": document["components"]}
        jsonschema_rs.validate(schema, value)

    table = await client.create()
    stream = await table.connect(Sse)
    check("Event", await stream.next())
    ending = move(2, game={"state": "finished", "winners": [table.players[0]["id"]]})
    for message in (ROLL, {"type": "setup", "state": 0}, move(1), ROLL, UNDO, ending):
        check("Message", message)
        await table.send(message)
        check("Event", await stream.next())
        check("Event", await (await table.connect(Sse)).next())
