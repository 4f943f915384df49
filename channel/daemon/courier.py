"""Carries one seat's effects to the wallet and the relay, and brings back what came of them."""

import logging

from channel.daemon.problems import Problems
from channel.daemon.wallet import Wallet, WalletError
from channel.engine.effects import Sign, Submit
from channel.engine.events import Signed, Submitted
from channel.relay import RelayUnavailable, Transport

_log = logging.getLogger(__name__)


class Courier:
    def __init__(self, wallet: Wallet, sender: str, problems: Problems) -> None:
        """`sender` is the name that transactions are sent from."""
        self._wallet = wallet
        self._sender = sender
        self._problems = problems

    async def sign(self, effect: Sign) -> Signed:
        try:
            signature = await self._wallet.sign(effect.address, effect.text)
        except WalletError as error:
            self._problems.report("signature", f"cannot sign, and will try again: {error}")
            return Signed(effect.text, None)
        self._problems.clear("signature")
        return Signed(effect.text, signature)

    async def submit(self, effect: Submit) -> Submitted:
        if effect.once and (txid := await self._wallet.pending_txid(self._sender, effect.value)):
            return Submitted(effect.purpose, effect.value, txid)
        for name, value in effect.unless_pending:
            if txid := await self._wallet.pending_txid(name, value):
                return Submitted(effect.purpose, effect.value, txid, opponents=True)
        try:
            txid = await self._wallet.submit(self._sender, effect.value)
        except WalletError as error:
            self._problems.report("transaction", f"cannot send the {effect.purpose}: {error}")
            return Submitted(effect.purpose, effect.value, None)
        self._problems.clear("transaction")
        _log.info("%r sent the %s %s", self._sender, effect.purpose, txid)
        return Submitted(effect.purpose, effect.value, txid)


async def send_to(transport: Transport, channel_id: str, message: bytes) -> None:
    try:
        await transport.send(channel_id, message)
    except RelayUnavailable as error:
        _log.debug("a proof was not sent: %s", error)  # The transport tells of an outage, once.
