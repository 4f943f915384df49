"""The aiohttp application: the Game API's routes and any others, behind the same guards."""

from collections.abc import Iterable

from aiohttp import web

from broadside.api import guards, openapi
from broadside.api.context import GAMES, RATE_LIMIT, SITE, Route, base_url, respond
from broadside.api.games import Games
from broadside.api.limits import MAX_BODY_BYTES
from broadside.api.rate import RateLimit
from broadside.api.routes import ROUTES
from broadside.api.site import Site
from broadside.api.streams import LISTENERS, Listeners


def build_app(
    games: Games, site: Site, rate: int | None = None, more_routes: Iterable[Route] = ()
) -> web.Application:
    async def get_openapi(request: web.Request) -> web.Response:
        return respond(openapi.document(routes, games.referees, base_url(request)))

    described = openapi.operation("This document", {"type": "object"})
    routes = [*ROUTES, *more_routes, Route("GET", "/openapi.json", get_openapi, described)]

    guards.keep_urls_out_of_logs()
    app = web.Application(middlewares=[guards.guard], client_max_size=MAX_BODY_BYTES)
    app[GAMES], app[SITE], app[RATE_LIMIT] = games, site, RateLimit(rate)
    app[LISTENERS] = listeners = Listeners()
    app.on_response_prepare.append(guards.add_headers)
    app.cleanup_ctx.append(listeners.keep_alive)
    app.on_shutdown.append(listeners.hang_up)
    # Some proxies strip the public URL's path from a request, and others pass it on.
    for prefix in dict.fromkeys([site.prefix, ""]):
        for route in routes:
            app.router.add_route(route.method, prefix + route.path, route.handler)
    if site.prefix:
        app.router.add_get(site.prefix, _add_slash)
    return app


async def _add_slash(request: web.Request) -> web.Response:
    """A page's relative links need it."""
    raise web.HTTPFound(f"{request.app[SITE].prefix}/")
