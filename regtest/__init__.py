"""An embedded Xaya-compatible node, and a harness that stages any channel game on regtest."""

from typing import TYPE_CHECKING

from gsp.exports import lazy_exports

if TYPE_CHECKING:
    from regtest.harness.actors import Actor
    from regtest.harness.expecting import ScenarioFailed, expect, until
    from regtest.harness.stage import Stage, running_stage
    from regtest.network import running_network
    from regtest.node import mine_automatically, running_node
else:
    __getattr__ = lazy_exports(
        __name__, "node", "network", "harness.expecting", "harness.actors", "harness.stage"
    )

__all__ = [
    "Actor",
    "ScenarioFailed",
    "Stage",
    "expect",
    "mine_automatically",
    "running_network",
    "running_node",
    "running_stage",
    "until",
]
