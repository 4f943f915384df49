"""The RPC methods, under Xaya Core's names and with its parameter names."""

from regtest.node.calls import blocks, games, keys, mining, names, wallets
from regtest.node.calls.method import Call, Services

METHODS = {
    method.name: method
    for module in (blocks, games, keys, mining, names, wallets)
    for method in module.methods
}

__all__ = ["METHODS", "Call", "Services"]
