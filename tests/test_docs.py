"""The manual says what the product does. Each page's Python runs in the tests of its package."""

import collections
import contextlib
import importlib
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from broadside import ships_channel, shipsd
from channel.keys import REGTEST
from gsp.methods import Methods
from ships.chain import ships_game
from ships.daemon import ShipsMethods
from ships.rules import STATEMENT
from tests.support.docs import ROOT, code_blocks, page
from tests.support.waiting import free_port

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def section_of(command):
    return page("reference").split(f"## `{command}`")[1].split("\n## ")[0]


@pytest.mark.parametrize(
    ("command", "module"), [("shipsd", shipsd), ("ships-channel", ships_channel)]
)
def test_the_reference_has_every_flag_and_no_other(command, module, capsys):
    with pytest.raises(SystemExit):
        module.main(["--help"])
    flags = set(re.findall(r"^  (--\w+)", capsys.readouterr().out, re.MULTILINE))
    assert flags
    assert set(re.findall(r"^\| `(--\w+)`", section_of(command), re.MULTILINE)) == flags


def test_the_reference_has_every_method_and_no_other():
    served = {
        "shipsd": Methods(ships_game(STATEMENT, REGTEST), "regtest", None, None).table(print),
        "ships-channel": ShipsMethods(None, None).table(),
    }
    for command, methods in served.items():
        assert set(re.findall(r"^\| `(\w+)\(", section_of(command), re.MULTILINE)) == set(methods)


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_every_link_leads_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", path.read_text()):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [path.name for path in PAGES[1:] if f"(docs/{path.name})" not in readme] == []


# In place of Xaya Core, the embedded node. It takes any cookie, and mines by itself.
EMBEDDED_NODE = """
mkdir -p xaya/regtest && echo any:thing >xaya/regtest/.cookie
broadside node --port=18493 --datadir=xaya --mine=2 &
"""


@pytest.mark.parametrize("node", ["embedded", "Xaya Core"])
def test_the_guide_to_a_real_node_ends_in_a_result(node, tmp_path):
    blocks = code_blocks("real-node", "sh")
    directories = [str(Path(sys.executable).parent), os.environ["PATH"]]
    if node == "embedded":
        blocks = [EMBEDDED_NODE, *[block for block in blocks if "xaya-cli" not in block]]
    elif xayad := os.environ.get("BROADSIDE_XAYAD"):
        directories.insert(0, str(Path(xayad).parent))
    else:
        pytest.skip("BROADSIDE_XAYAD does not name a Xaya Core binary")
    ports = collections.defaultdict(free_port)
    script = re.sub(r"\b\d{5}\b", lambda port: str(ports[port[0]]), "".join(blocks))
    environment = {**os.environ, "PATH": os.pathsep.join(directories), "no_proxy": "127.0.0.1"}
    with (tmp_path / "output").open("w+") as output:
        shell = subprocess.Popen(
            ["bash", "-ec", script],
            cwd=tmp_path,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            start_new_session=True,
        )
        try:
            assert shell.wait(120) == 0
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
    assert re.search(r"bob\W+1\W+0", (tmp_path / "output").read_text())


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_examples_import_public_names_only(path):
    ours = r"^from ((?:broadside|channel|gsp|regtest|ships|tabletop)\S*) import (.*)"
    for module, names in re.findall(ours, path.read_text(), re.MULTILINE):
        assert "." not in module or module == "gsp.testing"
        assert set(names.split(", ")) <= set(importlib.import_module(module).__all__)
