"""The asyncio side of a channel daemon: it feeds the engine and carries its effects out."""
