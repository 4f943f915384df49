"""What `broadside --version` says."""

from importlib.metadata import version

from ships.fleet import kernels


def describe() -> str:
    """The version, and which fleet kernels are in use."""
    in_use = "pure Python" if kernels.PATH == "python" else f"C extension, {kernels.PATH}"
    return f"broadside {version('broadside')} (kernels: {in_use})"
