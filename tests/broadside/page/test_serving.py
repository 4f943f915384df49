"""The page's files, and the manual's TLS proxy."""

import contextlib
import re
import shutil
import socket
import ssl
import subprocess
from pathlib import Path

import aiohttp
import pytest

from broadside import page
from tests.support.api import Client, ServerProcess, Sse, serving
from tests.support.browser import Visitor
from tests.support.docs import code_blocks
from tests.support.waiting import free_port, wait_for

SOURCES = [path.read_text() for path in Path(page.__file__).parent.glob("*/*.js")]


async def test_the_page_has_a_strict_policy_and_serves_only_its_own_files(tmp_path):
    async with serving(tmp_path, more_routes=page.page_routes()) as client:
        response = await client.http.get(client.url)
        policy = response.headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'")
        assert "unsafe" not in policy
        again = {"If-None-Match": response.headers["ETag"]}
        assert (await client.http.get(client.url, headers=again)).status == 304
        await client.get("/page/__init__.py", 404)
        assert "/" not in (await client.get("/openapi.json"))["paths"]
    assert SOURCES
    assert not re.search("innerHTML|outerHTML|insertAdjacentHTML", "".join(SOURCES))


@contextlib.contextmanager
def manuals_proxy(folder, port, upstream):
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not (nginx and shutil.which("openssl")):
        pytest.skip("the proxy needs nginx and openssl: apt-get install nginx-light openssl")
    folder.mkdir()
    certificate = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    files = "-addext subjectAltName=IP:127.0.0.1 -keyout privkey.pem -out fullchain.pem"
    command = ["openssl", *certificate.split(), *files.split()]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    [site] = code_blocks("browser", "nginx")
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}").replace(":8080", f":{upstream}")
    site = site.replace("/etc/ssl/example.org", str(folder))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid nginx.pid; error_log error.log; events {{}}\n"
        f"http {{ access_log access.log; {scratch}\n{site} }}"
    )
    process = subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "error.log"])
    try:
        wait_for(lambda: process.poll() is not None or is_listening(port))
        assert process.poll() is None, (folder / "error.log").read_text()
        yield ssl.create_default_context(cafile=folder / "fullchain.pem")
    finally:
        process.kill()
        process.wait()


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


async def test_a_friend_plays_through_the_manuals_proxy(browser, tmp_path):
    port = free_port()
    public = f"https://127.0.0.1:{port}/ships"
    with (
        ServerProcess(tmp_path / "games", "--public-url", public) as server,
        manuals_proxy(tmp_path / "proxy", port, server.port) as trust,
    ):
        ada = await Visitor.arrive(browser, public, "Ada", ignore_https_errors=True)
        bob = await ada.invite(browser, "Bob", ignore_https_errors=True)
        assert ada.link.startswith(f"{public}/#/invite/")
        for visitor in (ada, bob):
            await visitor.press("Ready")
        await bob.press("Resign")
        await bob.press("Yes, resign")
        await ada.reads("You win")
        assert ada.faults == bob.faults == []

        async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(ssl=trust)) as http:
            table = await Client(http, public).create()
            stream = await table.connect(Sse)
            await table.send({"type": "setup", "state": 0})
            assert [(await stream.next())["type"] for _ in range(2)] == ["setup", "started"]
            server.kill()
            assert (await http.get(table.url("actions"))).status == 502
    logs = [path.read_text() for path in (tmp_path / "proxy").glob("*.log")]
    assert len(logs) == 2
    assert "key=" not in "".join(logs) + server.output
