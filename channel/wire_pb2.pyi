from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ChannelParticipant(_message.Message):
    __slots__ = ("name", "address")
    NAME_FIELD_NUMBER: _ClassVar[int]
    ADDRESS_FIELD_NUMBER: _ClassVar[int]
    name: bytes
    address: bytes
    def __init__(self, name: _Optional[bytes] = ..., address: _Optional[bytes] = ...) -> None: ...

class ChannelMetadata(_message.Message):
    __slots__ = ("participants", "reinit", "custom")
    PARTICIPANTS_FIELD_NUMBER: _ClassVar[int]
    REINIT_FIELD_NUMBER: _ClassVar[int]
    CUSTOM_FIELD_NUMBER: _ClassVar[int]
    participants: _containers.RepeatedCompositeFieldContainer[ChannelParticipant]
    reinit: bytes
    custom: bytes
    def __init__(self, participants: _Optional[_Iterable[_Union[ChannelParticipant, _Mapping]]] = ..., reinit: _Optional[bytes] = ..., custom: _Optional[bytes] = ...) -> None: ...

class SignedData(_message.Message):
    __slots__ = ("data", "signatures")
    DATA_FIELD_NUMBER: _ClassVar[int]
    SIGNATURES_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    signatures: _containers.RepeatedScalarFieldContainer[bytes]
    def __init__(self, data: _Optional[bytes] = ..., signatures: _Optional[_Iterable[bytes]] = ...) -> None: ...

class StateTransition(_message.Message):
    __slots__ = ("move", "new_state")
    MOVE_FIELD_NUMBER: _ClassVar[int]
    NEW_STATE_FIELD_NUMBER: _ClassVar[int]
    move: bytes
    new_state: SignedData
    def __init__(self, move: _Optional[bytes] = ..., new_state: _Optional[_Union[SignedData, _Mapping]] = ...) -> None: ...

class StateProof(_message.Message):
    __slots__ = ("initial_state", "transitions")
    INITIAL_STATE_FIELD_NUMBER: _ClassVar[int]
    TRANSITIONS_FIELD_NUMBER: _ClassVar[int]
    initial_state: SignedData
    transitions: _containers.RepeatedCompositeFieldContainer[StateTransition]
    def __init__(self, initial_state: _Optional[_Union[SignedData, _Mapping]] = ..., transitions: _Optional[_Iterable[_Union[StateTransition, _Mapping]]] = ...) -> None: ...

class BroadcastMessage(_message.Message):
    __slots__ = ("reinit", "proof")
    REINIT_FIELD_NUMBER: _ClassVar[int]
    PROOF_FIELD_NUMBER: _ClassVar[int]
    reinit: bytes
    proof: StateProof
    def __init__(self, reinit: _Optional[bytes] = ..., proof: _Optional[_Union[StateProof, _Mapping]] = ...) -> None: ...
