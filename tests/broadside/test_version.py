import pytest

from broadside import cli, ships_channel, shipsd, tabletop_gsp
from broadside.version import describe


@pytest.mark.parametrize("command", [cli, shipsd, ships_channel, tabletop_gsp])
def test_every_command_tells_its_version_without_its_other_flags(command, capsys):
    with pytest.raises(SystemExit) as ended:
        command.main(["--version"])
    assert (ended.value.code, capsys.readouterr().out) == (0, f"{describe()}\n")
