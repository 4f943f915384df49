"""The on-chain moves that every channel game shares, as a player writes them."""

from channel.encoding import to_base64
from gsp.jsontext import Json, dumps

MAX_VALUE_BYTES = 2048
"""The node refuses a longer name value."""


def create_move(address: str) -> Json:
    return {"c": {"addr": address}}


def join_move(channel_id: str, address: str) -> Json:
    return {"j": {"id": channel_id, "addr": address}}


def abort_move(channel_id: str) -> Json:
    return {"a": {"id": channel_id}}


def loss_move(channel_id: str, reinit: bytes) -> Json:
    return {"l": {"id": channel_id, "r": to_base64(reinit)}}


def dispute_move(channel_id: str, proof: bytes) -> Json:
    return {"d": {"id": channel_id, "state": to_base64(proof)}}


def resolution_move(channel_id: str, proof: bytes) -> Json:
    return {"r": {"id": channel_id, "state": to_base64(proof)}}


def name_value(game_id: str, move: Json) -> str:
    """What `name_update` takes: ASCII, with no byte to spare."""
    return dumps({"g": {game_id: move}})


def max_proof_bytes(game_id: str) -> int:
    """The longest proof that fits into a dispute or a resolution."""
    wrapper = name_value(game_id, dispute_move("0" * 64, b""))
    return (MAX_VALUE_BYTES - len(wrapper)) // 4 * 3
