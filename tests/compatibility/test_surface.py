import pytest


def test_the_public_surface_is_the_recorded_one():
    """A line may gain optional parameters or flags. One that goes or changes breaks programs."""
    pytest.importorskip("tabletop")
    from tests.compatibility.surface import RECORD, surface

    assert surface() == RECORD.read_text().splitlines()
