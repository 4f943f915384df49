"""Refusals. A peer's fault and the caller's are different types, and each says why."""


class Refusal(Exception):
    pass


class PeerFault(Refusal):
    """Input from the chain or the relay breaks the rules. It is ignored."""


class Malformed(PeerFault):
    pass


class InvalidState(PeerFault):
    pass


class IllegalMove(PeerFault):
    pass


class InvalidProof(PeerFault):
    pass


class BadCommand(Refusal):
    """Our own player asked for something that cannot be done now."""
