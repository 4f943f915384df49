"""What a person touches: the commands, the Game API and the page."""

__all__: list[str] = []
