"""The package as it is delivered: its imports, its extra, its commands and its manual."""

import ast
import asyncio
import subprocess
import sys
import tomllib

import pytest
from rich.console import Console

import channel
import gsp
import regtest
from broadside.cli import main
from broadside.tabletop_boards import draw_game
from gsp.rpc_client import RpcClient, RpcUnavailable
from regtest.node import running_node
from tabletop import verify_records
from tabletop.chain import PINNED
from tabletop.go_board import marking
from tabletop.view import show_table
from tests.support.docs import ROOT, code_blocks
from tests.support.tabletop import Game
from tests.support.waiting import free_port, until

OURS = {"broadside", "channel", "gsp", "regtest", "ships"}


def example(name):
    return "\n".join(code_blocks(name))


def framework_imports(code):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names if each.name.split(".")[0] in OURS)
        elif isinstance(node, ast.ImportFrom) and node.module.split(".")[0] in OURS:
            yield from (f"{node.module}.{each.name}" for each in node.names)


def public(*packages):
    return {f"{each.__name__}.{name}" for each in packages for name in each.__all__}


def test_only_public_names_of_the_framework_are_imported():
    code = [path.read_text() for path in (ROOT / "tabletop").rglob("*.py")]
    imported = {name for each in code for name in framework_imports(each)}
    assert "channel.BoardRules" in imported
    assert imported - public(gsp, channel) == set()


def test_the_extra_pins_what_the_gsp_insists_on():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = {f"{library}=={version}" for library, version in PINNED.items()}
    assert pins <= set(project["optional-dependencies"]["tabletop"])


def test_without_the_extra_the_core_works_and_the_commands_say_what_to_install():
    script = """
import sys
sys.modules.update(chess=None, sgfmill=None, nacl=None)
from broadside import cli, tabletop_gsp
refused = cli.main(["demo", "go"]), cli.main(["verify", "x"]), tabletop_gsp.main([])
print(*refused, cli.main(["demo"]))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.endswith("1 1 1 0\n")
    assert done.stderr.count("pip install '.[tabletop]'") == 3


def test_a_library_that_cannot_be_imported_counts_as_missing(tmp_path):
    (tmp_path / "sgfmill.py").write_text("raise ImportError")
    command = [sys.executable, "-m", "broadside", "verify", "x"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.stderr.startswith("broadside: chess and Go need the tabletop extra")


@pytest.mark.parametrize("game", ["chess", "Go"])
def test_the_demo(game, tmp_path, capsys):
    assert main(["demo", game, "--record", str(tmp_path / "record")]) == 0
    [report] = verify_records((tmp_path / "record").read_bytes())
    assert f"The GSP says: {report.result}" in " ".join(capsys.readouterr().out.split())


async def test_the_gsp_runs_with_the_usual_flags(tmp_path):
    port, start = free_port(), "from broadside.tabletop_gsp import main; raise SystemExit(main())"
    async with (
        running_node(tmp_path / "node") as node,
        RpcClient(f"http://127.0.0.1:{port}") as rpc,
    ):
        flags = [f"--xaya_rpc_url={node.url}", f"--game_rpc_port={port}", f"--datadir={tmp_path}"]

        async def state():
            try:
                return (await rpc.call("getcurrentstate")).get("gamestate")
            except (RpcUnavailable, gsp.RpcError):
                return None

        process = await asyncio.create_subprocess_exec(sys.executable, "-c", start, *flags)
        try:
            assert await until(state) == {"channels": {}, "challenges": {}}
        finally:
            process.terminate()
        assert await process.wait() == 0


def drawn(game, me=None):
    console = Console(width=80, color_system=None)
    with console.capture() as capture:
        console.print(draw_game(show_table(game.table, ["[red]a\x1b[2J", "bob"]) | {"me": me}))
    return capture.get()


def test_the_chess_board_needs_no_colour_and_turns_round_for_black():
    game = Game().play("e2e4 f7f6 d1h5")
    assert "8  r  n  b  q  k+ b  n  r" in drawn(game)
    assert drawn(game, me=1).startswith("1  R  N  B  K [.] B  N  R")
    assert r"[red]a\x1b[2J (white)" in drawn(game)
    assert "bob to move, in check." in drawn(game)


def test_the_go_board_shows_the_last_stone_the_dead_and_the_territory():
    game = Game("go", size=5).play("B1 A1")
    assert " 1(O)X . . ." in drawn(game)
    assert " 1 o X b b b" in drawn(game.play(f"pass pass {marking(1)}"))


def test_the_tutorial_runs_on_public_names_in_about_100_lines():
    code = example("tutorial")
    assert set(framework_imports(code)) <= public(gsp, channel, regtest)
    assert len(code.splitlines()) <= 120
    exec(code, {})


def test_the_example_of_the_api_runs():
    exec(example("tabletop-api"), {})
