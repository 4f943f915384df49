"""`broadside serve`: the page and the Game API on a port, with the chain behind them."""

import argparse
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import platformdirs
from yarl import URL

from broadside.api import Games, Site, build_app, open_games_store
from broadside.api.limits import DEFAULT_RATE
from broadside.api.site import ANY_ORIGIN, web_url
from broadside.page import page_routes
from broadside.referees import ChainSettings, lobby_routes, running_referees
from broadside.referees.flags import add_chain_flags, chain_settings
from gsp.errors import SetupError
from gsp.flags import port_number, whole_number
from gsp.listening import check_port, listen
from gsp.locks import try_lock
from gsp.process import allow_many_connections, first_of, run_service

DEFAULT_PORT = 8080

_LOOPBACK_OF = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=port_number,
        default=DEFAULT_PORT,
        help="the port; 0 picks a free one (default: %(default)s)",
    )
    parser.add_argument(
        "--datadir",
        type=Path,
        default=platformdirs.user_data_path("broadside") / "serve",
        help="where the games are kept (default: %(default)s)",
    )
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="the address to listen on; 0.0.0.0 lets other machines in (default: %(default)s)",
    )
    parser.add_argument(
        "--public-url",
        type=_public_url,
        metavar="URL",
        help="where players reach the server, if that is through a proxy or by a name",
    )
    parser.add_argument(
        "--allow-origin",
        type=_origin,
        action="append",
        default=[],
        metavar="ORIGIN",
        help="let pages from this origin use the API; may be repeated, and * allows any",
    )
    parser.add_argument(
        "--rate-limit",
        type=_rate,
        metavar="N",
        help="requests a second from one address; 0 lifts the limit "
        f"(default: {DEFAULT_RATE}, and no limit for programs on this machine)",
    )
    add_chain_flags(parser)


def run(args: argparse.Namespace) -> int:
    allow_many_connections()
    datadir = args.datadir.expanduser()
    site = Site(args.host, args.public_url, args.allow_origin)
    settings = chain_settings(args, datadir, private=site.is_private)
    with _claimed(datadir), closing(open_games_store(datadir)) as db:
        check_port(args.host, args.port)
        return run_service(lambda: _serve(Games(db), site, settings, args))


async def _serve(
    games: Games, site: Site, settings: ChainSettings, args: argparse.Namespace
) -> None:
    async with running_referees(games, settings) as referees:
        routes = [*lobby_routes(referees.by_kind), *page_routes()]
        app = build_app(games, site, args.rate_limit, routes)
        async with listen(app, args.host, args.port, guard=False) as listener:
            host = _LOOPBACK_OF.get(args.host, args.host)
            address = str(URL.build(scheme="http", host=host, port=listener.port))
            public = f" for players at {site.public_url}" if site.public_url else ""
            print(f"Serving on {address}{public}", flush=True)
            await first_of(*(duty() for duty in referees.duties))


@contextmanager
def _claimed(datadir: Path) -> Iterator[None]:
    try:
        lock = try_lock(datadir / "serve.lock")
    except OSError as error:
        raise SetupError(
            f"cannot use the data directory {datadir}: {error.strerror}. Choose another --datadir."
        ) from error
    if lock is None:
        raise SetupError(
            f"the data directory {datadir} is in use by another server. "
            "Stop that one, or choose another --datadir."
        )
    try:
        yield
    finally:
        lock.release()


def _public_url(text: str) -> URL:
    if (url := web_url(text)) is None or set(url.path) & set("{}"):
        raise argparse.ArgumentTypeError(
            "give a URL such as https://example.org/ships, with no password and no query"
        )
    return url


def _origin(text: str) -> str:
    if text == ANY_ORIGIN:
        return text
    if (url := web_url(text)) is None or url.path != "/":
        raise argparse.ArgumentTypeError("give an origin such as https://example.org, with no path")
    return str(url.origin())


def _rate(text: str) -> int:
    return whole_number(text, "give a whole number of requests a second, or 0 for any")
