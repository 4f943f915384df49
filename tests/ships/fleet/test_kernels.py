import os
import re
import shutil
import subprocess
import sys

import pytest

from broadside.version import describe
from gsp.errors import SetupError
from ships.fleet import kernels


def _python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )


def test_the_version_names_the_path(each_path):
    in_use = "pure Python" if each_path.PATH == "python" else f"C extension, {each_path.PATH}"
    assert re.fullmatch(rf"broadside \d\S+ \(kernels: {in_use}\)", describe())


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_extension_was_built():
    """A failed build does not stop the install, so it has to show here."""
    assert "scalar" in kernels.paths()


def test_the_fastest_path_is_the_default(monkeypatch):
    monkeypatch.delenv("BROADSIDE_KERNELS", raising=False)
    assert kernels._chosen_path() == kernels.paths()[-1]


def test_an_unknown_path_is_refused(monkeypatch):
    monkeypatch.setenv("BROADSIDE_KERNELS", "neon")
    with pytest.raises(SetupError, match=r"BROADSIDE_KERNELS is 'neon'.*one of: python"):
        kernels._chosen_path()


def test_python_stands_in_for_a_missing_extension():
    code = (
        "import sys; sys.modules['ships.fleet._native'] = None; import ships;"
        "print(ships.fleet.kernels.PATH, ships.is_valid_fleet(ships.random_fleet()))"
    )
    assert _python(code, BROADSIDE_KERNELS="").stdout == "python True\n"


def test_importing_ships_is_light():
    loaded = set(_python("import sys, ships; print(*sys.modules)").stdout.split())
    assert "ships.fleet" in loaded
    assert not loaded & {"gsp", "channel", "numpy", "google.protobuf"}
