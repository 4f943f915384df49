"""Importing this says what to install, if the libraries of chess and Go are missing."""

from importlib.util import find_spec

from gsp import SetupError


class MissingExtra(SetupError, ModuleNotFoundError):
    """A command prints it without a traceback, and an optional import can catch it."""


if not all(map(find_spec, ("chess", "sgfmill", "nacl"))):
    raise MissingExtra(
        "chess and Go need the tabletop extra. Run pip install '.[tabletop]' in the checkout, "
        "or pip install 'PATH/TO/THE.whl[tabletop]' with the wheel."
    )
