"""Lists what programs may rely on. Run it as a module to renew `surface.txt` after an addition."""

import contextlib
import functools
import importlib
import inspect
import io
import re
from pathlib import Path

from broadside import cli, ships_channel, shipsd, tabletop_gsp
from broadside.api.routes import ROUTES
from broadside.referees import lobby_routes
from channel import REGTEST
from gsp.methods import Methods
from regtest.node.calls import METHODS as NODE_METHODS
from ships.chain import ships_game
from ships.daemon import ShipsMethods
from ships.rules import STATEMENT
from tabletop import tabletop_game

RECORD = Path(__file__).with_name("surface.txt")
MODULES = ("channel", "gsp", "gsp.testing", "regtest", "ships", "tabletop")


def surface():
    return sorted([*_python_names(), *_flags(), *_methods(), *_routes()])


def _python_names():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            yield f"{module.__name__}.{name}{_parameters(value)}"
            for member in _members(value) if inspect.isclass(value) else ():
                yield f"{module.__name__}.{name}.{member}{_parameters(getattr(value, member))}"


def _is_ours(value):
    return getattr(value, "__module__", "").partition(".")[0] in MODULES


def _members(cls):
    bases = filter(_is_ours, cls.__mro__)
    return {
        name
        for base in bases
        for name, member in vars(base).items()
        if not name.startswith("_")
        and (callable(member) or isinstance(member, property | classmethod))
    }


def _parameters(value):
    """Their names and order, and which may be left out."""
    if not (callable(value) and _is_ours(value)):
        return ""
    try:
        signature = inspect.signature(value)
    except ValueError:  # An exception that takes what its built-in base does.
        return ""
    bare = [
        inspect.Parameter(name, each.kind, default=... if _is_optional(each) else each.empty)
        for name, each in signature.parameters.items()
        if name != "self"
    ]
    return str(inspect.Signature(bare)).replace("=Ellipsis", "?")


def _is_optional(parameter):
    return parameter.default is not parameter.empty


def _flags():
    mains = {"shipsd": shipsd.main, "ships-channel": ships_channel.main}
    mains |= {"tabletopd": tabletop_gsp.main, "broadside": cli.main}
    helps = {command: functools.partial(main, ["--help"]) for command, main in mains.items()}
    for name in cli.COMMANDS:
        helps[f"broadside {name}"] = functools.partial(cli.main, [name, "--help"])
    for command, show_help in helps.items():
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            show_help()
        spellings = re.findall(r"^  (-.*?)(?:  |$)", text.getvalue(), re.MULTILINE)
        flags = re.findall(r"--[\w-]+", " ".join(spellings))
        yield f"command {command}: {' '.join(sorted(flags))}"


def _methods():
    games = {"shipsd": ships_game(STATEMENT, REGTEST), "tabletopd": tabletop_game(REGTEST)}
    servers = {name: Methods(game, "", None, None).table(print) for name, game in games.items()}
    servers |= {"ships-channel": ShipsMethods(None, None).table(), "node": NODE_METHODS}
    for server, methods in servers.items():
        for name, method in methods.items():
            yield f"rpc {server}: {name}{_parameters(method)}"


def _routes():
    for route in (*ROUTES, *lobby_routes({})):
        yield f"route {route.path} {route.method}"


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in surface()))
