import gzip
import json
import logging
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _private_environment(monkeypatch, tmp_path_factory):
    """No test reads the user's settings or writes to their data directory."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data-home")))
    monkeypatch.delenv("SHIPS_RULES", raising=False)
    monkeypatch.delenv("SHIPS_AUTOPILOT", raising=False)


@pytest.fixture(autouse=True)
def _log_levels():
    """A command that quietens a logger does so for its own test only."""
    yield
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in ("broadside", "channel", "gsp", "regtest", "tabletop"):
            logging.getLogger(name).setLevel(logging.NOTSET)


@pytest.fixture(scope="session")
def recordings():
    """The directory of the conformance recordings."""
    directory = os.environ.get("BROADSIDE_RECORDINGS")
    if not directory:
        pytest.skip("BROADSIDE_RECORDINGS does not name the directory of the recordings")
    return Path(directory)


@pytest.fixture(scope="session")
def recording(recordings):
    """`recording("fleets")` is the list of that recording's lines."""

    def read(name):
        with gzip.open(recordings / f"{name}.jsonl.gz") as lines:
            return [json.loads(line) for line in lines]

    return read
