"""A Xaya-compatible regtest node that runs in process. It has no proof of work, coins or peers."""

from regtest.node.running import Node, mine_automatically, running_node

__all__ = ["Node", "mine_automatically", "running_node"]
