"""The error that is meant for a person."""


class SetupError(Exception):
    """Something that the operator has to mend. The message names the cause and the cure."""
