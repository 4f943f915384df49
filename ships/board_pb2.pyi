from channel import wire_pb2 as _wire_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class WinnerStatement(_message.Message):
    __slots__ = ("winner",)
    WINNER_FIELD_NUMBER: _ClassVar[int]
    winner: int
    def __init__(self, winner: _Optional[int] = ...) -> None: ...

class KnownShips(_message.Message):
    __slots__ = ("guessed", "hits")
    GUESSED_FIELD_NUMBER: _ClassVar[int]
    HITS_FIELD_NUMBER: _ClassVar[int]
    guessed: int
    hits: int
    def __init__(self, guessed: _Optional[int] = ..., hits: _Optional[int] = ...) -> None: ...

class BoardState(_message.Message):
    __slots__ = ("turn", "position_hashes", "seed_hash_0", "seed_1", "known_ships", "current_shot", "positions", "winner", "winner_statement")
    TURN_FIELD_NUMBER: _ClassVar[int]
    POSITION_HASHES_FIELD_NUMBER: _ClassVar[int]
    SEED_HASH_0_FIELD_NUMBER: _ClassVar[int]
    SEED_1_FIELD_NUMBER: _ClassVar[int]
    KNOWN_SHIPS_FIELD_NUMBER: _ClassVar[int]
    CURRENT_SHOT_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    WINNER_FIELD_NUMBER: _ClassVar[int]
    WINNER_STATEMENT_FIELD_NUMBER: _ClassVar[int]
    turn: int
    position_hashes: _containers.RepeatedScalarFieldContainer[bytes]
    seed_hash_0: bytes
    seed_1: bytes
    known_ships: _containers.RepeatedCompositeFieldContainer[KnownShips]
    current_shot: int
    positions: _containers.RepeatedScalarFieldContainer[int]
    winner: int
    winner_statement: StoredStatement
    def __init__(self, turn: _Optional[int] = ..., position_hashes: _Optional[_Iterable[bytes]] = ..., seed_hash_0: _Optional[bytes] = ..., seed_1: _Optional[bytes] = ..., known_ships: _Optional[_Iterable[_Union[KnownShips, _Mapping]]] = ..., current_shot: _Optional[int] = ..., positions: _Optional[_Iterable[int]] = ..., winner: _Optional[int] = ..., winner_statement: _Optional[_Union[StoredStatement, _Mapping]] = ...) -> None: ...

class StoredStatement(_message.Message):
    __slots__ = ("data", "signatures", "for_testing_version")
    DATA_FIELD_NUMBER: _ClassVar[int]
    SIGNATURES_FIELD_NUMBER: _ClassVar[int]
    FOR_TESTING_VERSION_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    signatures: _containers.RepeatedScalarFieldContainer[bytes]
    for_testing_version: bytes
    def __init__(self, data: _Optional[bytes] = ..., signatures: _Optional[_Iterable[bytes]] = ..., for_testing_version: _Optional[bytes] = ...) -> None: ...

class PositionCommitmentMove(_message.Message):
    __slots__ = ("position_hash", "seed_hash", "seed")
    POSITION_HASH_FIELD_NUMBER: _ClassVar[int]
    SEED_HASH_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    position_hash: bytes
    seed_hash: bytes
    seed: bytes
    def __init__(self, position_hash: _Optional[bytes] = ..., seed_hash: _Optional[bytes] = ..., seed: _Optional[bytes] = ...) -> None: ...

class SeedRevealMove(_message.Message):
    __slots__ = ("seed",)
    SEED_FIELD_NUMBER: _ClassVar[int]
    seed: bytes
    def __init__(self, seed: _Optional[bytes] = ...) -> None: ...

class ShotMove(_message.Message):
    __slots__ = ("location",)
    LOCATION_FIELD_NUMBER: _ClassVar[int]
    location: int
    def __init__(self, location: _Optional[int] = ...) -> None: ...

class ReplyMove(_message.Message):
    __slots__ = ("reply",)
    class Reply(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
        __slots__ = ()
        INVALID: _ClassVar[ReplyMove.Reply]
        HIT: _ClassVar[ReplyMove.Reply]
        MISS: _ClassVar[ReplyMove.Reply]
    INVALID: ReplyMove.Reply
    HIT: ReplyMove.Reply
    MISS: ReplyMove.Reply
    REPLY_FIELD_NUMBER: _ClassVar[int]
    reply: ReplyMove.Reply
    def __init__(self, reply: _Optional[_Union[ReplyMove.Reply, str]] = ...) -> None: ...

class PositionRevealMove(_message.Message):
    __slots__ = ("position", "salt")
    POSITION_FIELD_NUMBER: _ClassVar[int]
    SALT_FIELD_NUMBER: _ClassVar[int]
    position: int
    salt: bytes
    def __init__(self, position: _Optional[int] = ..., salt: _Optional[bytes] = ...) -> None: ...

class WinnerStatementMove(_message.Message):
    __slots__ = ("statement",)
    STATEMENT_FIELD_NUMBER: _ClassVar[int]
    statement: _wire_pb2.SignedData
    def __init__(self, statement: _Optional[_Union[_wire_pb2.SignedData, _Mapping]] = ...) -> None: ...

class BoardMove(_message.Message):
    __slots__ = ("position_commitment", "seed_reveal", "shot", "reply", "position_reveal", "winner_statement")
    POSITION_COMMITMENT_FIELD_NUMBER: _ClassVar[int]
    SEED_REVEAL_FIELD_NUMBER: _ClassVar[int]
    SHOT_FIELD_NUMBER: _ClassVar[int]
    REPLY_FIELD_NUMBER: _ClassVar[int]
    POSITION_REVEAL_FIELD_NUMBER: _ClassVar[int]
    WINNER_STATEMENT_FIELD_NUMBER: _ClassVar[int]
    position_commitment: PositionCommitmentMove
    seed_reveal: SeedRevealMove
    shot: ShotMove
    reply: ReplyMove
    position_reveal: PositionRevealMove
    winner_statement: WinnerStatementMove
    def __init__(self, position_commitment: _Optional[_Union[PositionCommitmentMove, _Mapping]] = ..., seed_reveal: _Optional[_Union[SeedRevealMove, _Mapping]] = ..., shot: _Optional[_Union[ShotMove, _Mapping]] = ..., reply: _Optional[_Union[ReplyMove, _Mapping]] = ..., position_reveal: _Optional[_Union[PositionRevealMove, _Mapping]] = ..., winner_statement: _Optional[_Union[WinnerStatementMove, _Mapping]] = ...) -> None: ...
