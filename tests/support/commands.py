"""Running the installed commands, and calling their servers."""

import contextlib
import json
import subprocess
import sys
import urllib.request
from pathlib import Path

BIN = Path(sys.executable).parent
HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def call(port, method, *params, **named):
    """The result, or None while nobody listens."""
    body = json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": named or params})
    try:
        with HTTP.open(f"http://127.0.0.1:{port}", body.encode(), timeout=30) as reply:
            answer = json.load(reply)
    except OSError:
        return None
    assert answer.get("error") is None, answer
    return answer["result"]


@contextlib.contextmanager
def running(command, *flags, **options):
    with subprocess.Popen([BIN / command, *map(str, flags)], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def refused(command, *flags):
    done = subprocess.run([BIN / command, *flags], capture_output=True, text=True, timeout=60)
    assert done.returncode != 0
    assert "Traceback" not in done.stderr
    return done.stderr


def board_at(port):
    return (call(port, "getcurrentstate") or {}).get("current", {}).get("state")
