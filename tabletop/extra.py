"""Importing this says what to install, if the libraries of chess and Go are missing."""

from importlib import import_module

from gsp import SetupError


class MissingExtra(SetupError, ModuleNotFoundError):
    """A command prints it without a traceback, and an optional import can catch it."""


try:
    for _library in ("chess", "sgfmill", "nacl"):
        import_module(_library)
except ImportError as error:
    raise MissingExtra(
        "chess and Go need the tabletop extra. Run pip install '.[tabletop]' in the checkout, "
        "or pip install 'PATH/TO/THE.whl[tabletop]' with the wheel."
    ) from error
