"""A viser server that is private unless asked otherwise."""

import contextlib
import io
import ipaddress
import socket
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any
from unittest import mock
from urllib.parse import urlsplit

import viser
import websockets.asyncio.server as websocket_server
from websockets.datastructures import Headers
from websockets.http11 import Request

from surefoot.errors import ConfigError, IncompatibleError

_LOOPBACK, _PORT = "127.0.0.1", 8080
_REFUSAL = (
    "Surefoot answers only its own page. Open it at localhost, at an IP address, or at the name given to --host.\n"
)


class _Private(viser.ViserServer):
    def request_share_url(self, verbose: bool = True) -> None:
        """Hiding the button is not enough: any page that is connected could still ask for a public tunnel."""


def _is_own_page(headers: Headers, host: str) -> bool:
    """Whether a request is from this server's own page, or from no page. The port is free, for SSH's forwarding.

    A browser lets any page open any websocket, but says in `Origin` whose it is. A site can also point a name of its
    own at this machine, so `Host` must be an address, or a name that is known to be ours.
    """
    try:
        (authority,) = headers.get_all("Host")
        name = urlsplit(f"//{authority}").hostname or ""
        if name not in ("localhost", host.lower(), socket.gethostname().lower()):
            ipaddress.ip_address(name)
        return all(urlsplit(origin).netloc.lower() == authority.lower() for origin in headers.get_all("Origin"))
    except ValueError:
        return False


def _start(title: str, host: str, port: int) -> viser.ViserServer:
    """Viser has no hook for requests. So while it starts, the websocket server that it calls is wrapped."""
    plain_serve = websocket_server.serve

    def guarded_serve(*arguments: Any, process_request: Any, **options: Any) -> Any:
        def check(connection: websocket_server.ServerConnection, request: Request) -> Any:
            if _is_own_page(request.headers, host):
                return process_request(connection, request)
            return connection.respond(HTTPStatus.FORBIDDEN, _REFUSAL)

        return plain_serve(*arguments, process_request=check, **options)

    # It prints a banner whatever it is told.
    with mock.patch.object(websocket_server, "serve", wraps=guarded_serve) as called, _silence():
        server = _Private(host, port, label=title, verbose=False)
        if not called.called:
            server.stop()
            raise IncompatibleError(
                f"Surefoot cannot keep other sites out of Viser {viser.__version__}. Run: pip install 'viser==1.1.*'"
            )
    return server


def _silence() -> contextlib.AbstractContextManager[Any]:
    return contextlib.redirect_stdout(io.StringIO())


@contextlib.contextmanager
def serve(title: str, host: str | None = None, port: int | None = None) -> Iterator[viser.ViserServer]:
    """If the port is taken, the next free one is used."""
    host = host or _LOOPBACK
    try:  # viser would wait for ever on an address that is not this machine's
        family, *_, address = socket.getaddrinfo(host, 0, type=socket.SOCK_STREAM)[0]
        socket.create_server(address[:2], family=family).close()
    except OSError as error:
        raise ConfigError(f"--host {host}: cannot listen there ({error}). Give an address of this machine.") from None
    server = _start(title, host, port or _PORT)
    try:
        server.gui.configure_theme(show_share_button=False, show_logo=False)
        server.gui.main_panel.dock_right()
        yield server
    finally:
        with _silence():
            server.stop()


def address_of(server: viser.ViserServer) -> str:
    host = server.get_host()
    return f"http://{f'[{host}]' if ':' in host else host}:{server.get_port()}"
