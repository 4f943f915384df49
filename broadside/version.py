"""What `broadside --version` says."""

from importlib.metadata import version


def describe() -> str:
    return f"broadside {version('broadside')} (pure Python)"
