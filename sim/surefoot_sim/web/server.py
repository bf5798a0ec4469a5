"""A viser server that is private unless asked otherwise."""

import contextlib
import io
import socket
from collections.abc import Iterator

import viser

from surefoot import ConfigError

LOOPBACK, PORT = "127.0.0.1", 8080


class _Private(viser.ViserServer):
    def request_share_url(self, verbose: bool = True) -> None:
        """Hiding the button is not enough: any page that is connected could still ask for a public tunnel."""


@contextlib.contextmanager
def serve(title: str, host: str | None = None, port: int | None = None) -> Iterator[viser.ViserServer]:
    """If the port is taken, the next free one is used."""
    host = host or LOOPBACK
    try:  # viser would wait for ever on an address that is not this machine's
        family, *_, address = socket.getaddrinfo(host, 0, type=socket.SOCK_STREAM)[0]
        socket.create_server(address[:2], family=family).close()
    except OSError as error:
        raise ConfigError(f"--host {host}: cannot listen there ({error}). Give an address of this machine.") from None
    with contextlib.redirect_stdout(io.StringIO()):  # it prints a banner whatever it is told
        server = _Private(host, port or PORT, label=title, verbose=False)
    try:
        server.gui.configure_theme(show_share_button=False, show_logo=False)
        server.gui.main_panel.dock_right()
        yield server
    finally:
        with contextlib.redirect_stdout(io.StringIO()):
            server.stop()


def address_of(server: viser.ViserServer) -> str:
    host = server.get_host()
    return f"http://{f'[{host}]' if ':' in host else host}:{server.get_port()}"
