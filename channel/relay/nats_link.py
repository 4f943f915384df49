"""Links to a NATS server: one JetStream stream, with a subject for each channel."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.errors import Error as NatsError
from nats.errors import MaxPayloadError
from nats.js import JetStreamContext
from nats.js.api import StorageType, StreamConfig
from nats.js.errors import APIError, NotFoundError, ServiceUnavailableError

from channel.relay.http_calls import refusal
from channel.relay.inbox import Inbox
from channel.relay.limits import MAX_MESSAGE, MIB, Limits
from channel.relay.reconnecting import PATIENCE_SECONDS, Link
from channel.relay.transport import Refused, RelayUnavailable
from gsp.errors import SetupError
from gsp.urls import parse_endpoint

STREAM = "BROADSIDE"
SUBJECT_PREFIX = "broadside.channel."
DEFAULT_PORT = 4222

_STREAM_CONFIG = StreamConfig(
    name=STREAM,
    subjects=[SUBJECT_PREFIX + "*"],
    storage=StorageType.FILE,
    max_msg_size=MAX_MESSAGE,
    max_msgs_per_subject=Limits.history_messages,
    max_bytes=256 * MIB,
    max_age=24 * 60 * 60,
)
CHECK_SECONDS = 1
_GOODBYE_SECONDS = 0.5
_SUBSCRIBING_AT_ONCE = 16


class NatsRelay:
    """The server at a nats:// URL, which may hold `USER:PASSWORD@` or `TOKEN@`."""

    def __init__(self, url: str) -> None:
        try:
            endpoint = parse_endpoint("http://" + url.strip().partition("://")[2], "relay")
        except SetupError:
            raise SetupError(
                "the relay URL is malformed. "
                "Write it as nats://HOST:PORT or nats://USER:PASSWORD@HOST:PORT."
            ) from None
        address = endpoint.url
        self._server = f"nats://{address.host_subcomponent}:{address.explicit_port or DEFAULT_PORT}"
        credentials = (endpoint.credentials or b"").decode(errors="replace")
        self._user, _, self._password = credentials.partition(":")
        self.name = f"the relay at {self._server}"

    @asynccontextmanager
    async def link(self) -> AsyncIterator[Link]:
        client, closed = Client(), asyncio.Event()
        try:
            async with asyncio.timeout(PATIENCE_SECONDS):
                await self._connect(client, closed)
                stream = client.jetstream(timeout=PATIENCE_SECONDS)
                await _ensure_stream(stream)
            yield _NatsLink(stream, closed)
        finally:
            # Closing flushes, which fails in many ways on a connection that never came up.
            with suppress(Exception):
                async with asyncio.timeout(_GOODBYE_SECONDS):
                    await client.close()

    async def _connect(self, client: Client, closed: asyncio.Event) -> None:
        async def note_closed() -> None:
            closed.set()

        async def keep_quiet(_: Exception) -> None:
            """nats-py would log every retry. The transport logs the outage."""

        try:
            # Reconnecting is left to the transport, because the stream may be gone by then.
            await client.connect(
                self._server,
                user=self._user if self._password else None,
                password=self._password or None,
                token=None if self._password else self._user or None,
                allow_reconnect=False,
                closed_cb=note_closed,
                error_cb=keep_quiet,
            )
        except (OSError, NatsError) as error:
            if "authorization" in str(error).lower():
                raise RelayUnavailable("wants other credentials in its URL") from None
            raise RelayUnavailable(f"cannot be reached ({type(error).__name__})") from None


class _NatsLink:
    def __init__(self, stream: JetStreamContext, closed: asyncio.Event) -> None:
        self._stream = stream
        self._closed = closed
        self._subscribing = asyncio.Semaphore(_SUBSCRIBING_AT_ONCE)

    async def send(self, channel_id: str, message: bytes) -> None:
        try:
            await self._stream.publish(_subject(channel_id), message)
        except MaxPayloadError:
            raise Refused("has a max_payload below the size of the message") from None
        except APIError as error:
            raise refusal(error.description) from None

    async def feed(self, inbox: Inbox) -> None:
        async def deliver(message: Msg) -> None:
            inbox.put(message.data)
            await asyncio.sleep(0)  # nats-py would empty a whole backlog in one go.

        async with self._subscribing:
            subscription = await self._stream.subscribe(
                _subject(inbox.channel_id), cb=deliver, stream=STREAM, ordered_consumer=True
            )
        try:
            await asyncio.Future()
        finally:
            with suppress(NatsError, OSError):
                await subscription.unsubscribe()

    async def watch(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            check = tasks.create_task(self._check_stream())
            await self._closed.wait()
            check.cancel()
        raise RelayUnavailable("closed the connection")

    async def _check_stream(self) -> None:
        """Give the connection up when the stream is deleted, replaced or out of reach."""
        newest = 0
        with suppress(NatsError, OSError):
            while (now := (await self._stream.stream_info(STREAM)).state.last_seq) >= newest:
                newest = now
                await asyncio.sleep(CHECK_SECONDS)
        self._closed.set()


async def _ensure_stream(stream: JetStreamContext) -> None:
    """An operator's own stream of this name is left as it is."""
    try:
        try:
            await stream.stream_info(STREAM)
        except NotFoundError:
            await stream.add_stream(_STREAM_CONFIG)
    except ServiceUnavailableError:
        raise RelayUnavailable("has no JetStream (start nats-server with --jetstream)") from None
    except APIError as error:
        raise refusal(error.description) from None


def _subject(channel_id: str) -> str:
    return SUBJECT_PREFIX + channel_id.lower()
