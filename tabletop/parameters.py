"""The parameters of the GSP's queries. A bad one is an error that names it."""

from channel import PeerFault, read_id
from gsp import RpcError
from tabletop.terms import GAMES, LONGEST_NAME

_INVALID_PARAMS = -32602


def id_parameter(text: str) -> str:
    try:
        return read_id(text)
    except PeerFault as fault:
        raise RpcError(_INVALID_PARAMS, str(fault)) from None


def name_parameter(name: str) -> str:
    if len(name) > LONGEST_NAME or name.encode(errors="replace").decode() != name:
        raise RpcError(_INVALID_PARAMS, f"a name is text of at most {LONGEST_NAME} characters")
    return name


def game_parameter(game: str) -> str:
    if game not in GAMES:
        raise RpcError(_INVALID_PARAMS, f"game must be {' or '.join(GAMES)}")
    return game
