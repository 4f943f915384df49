import importlib
from contextlib import contextmanager

import pytest

from ships.fleet import kernels


@contextmanager
def _on_path(path):
    if path not in kernels.paths():
        pytest.skip(f"this install or CPU has no {path} kernels")
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("BROADSIDE_KERNELS", path)
            yield importlib.reload(kernels)
    finally:
        importlib.reload(kernels)


@pytest.fixture(scope="session")
def on_path():
    """`with on_path("python"):` forces those kernels for a while."""
    return _on_path


@pytest.fixture(params=["python", "scalar", "avx2", "avx512"])
def each_path(request):
    """Runs a test once on each path, and gives it the kernels."""
    with _on_path(request.param) as forced:
        yield forced
