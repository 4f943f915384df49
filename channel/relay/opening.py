"""Chooses the transport that a URL asks for."""

from importlib.util import find_spec

from channel.relay.http_link import HttpRelay
from channel.relay.reconnecting import ReconnectingTransport
from channel.relay.transport import Transport
from gsp.errors import SetupError


def open_transport(url: str) -> Transport:
    """The transport for an http://, https:// or nats:// URL. It connects when first used."""
    if not url.strip().lower().startswith("nats://"):
        return ReconnectingTransport(HttpRelay(url))
    if find_spec("nats") is None:
        raise SetupError(
            "a nats:// relay needs the nats extra. Run pip install '.[nats]' in the checkout, "
            "or pip install 'PATH/TO/THE.whl[nats]' with the wheel."
        )
    from channel.relay.nats_link import NatsRelay

    return ReconnectingTransport(NatsRelay(url))
