from ships import board_pb2 as _board_pb2
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class BoardMove(_message.Message):
    __slots__ = ("position_commitment", "seed_reveal", "shot", "reply", "position_reveal")
    POSITION_COMMITMENT_FIELD_NUMBER: _ClassVar[int]
    SEED_REVEAL_FIELD_NUMBER: _ClassVar[int]
    SHOT_FIELD_NUMBER: _ClassVar[int]
    REPLY_FIELD_NUMBER: _ClassVar[int]
    POSITION_REVEAL_FIELD_NUMBER: _ClassVar[int]
    position_commitment: _board_pb2.PositionCommitmentMove
    seed_reveal: _board_pb2.SeedRevealMove
    shot: _board_pb2.ShotMove
    reply: _board_pb2.ReplyMove
    position_reveal: _board_pb2.PositionRevealMove
    def __init__(self, position_commitment: _Optional[_Union[_board_pb2.PositionCommitmentMove, _Mapping]] = ..., seed_reveal: _Optional[_Union[_board_pb2.SeedRevealMove, _Mapping]] = ..., shot: _Optional[_Union[_board_pb2.ShotMove, _Mapping]] = ..., reply: _Optional[_Union[_board_pb2.ReplyMove, _Mapping]] = ..., position_reveal: _Optional[_Union[_board_pb2.PositionRevealMove, _Mapping]] = ...) -> None: ...
