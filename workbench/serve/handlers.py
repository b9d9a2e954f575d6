"""Where our answers to a request differ from Voilà's."""

import asyncio
import logging
from contextlib import suppress
from pathlib import Path
from typing import Any

from jupyter_server.auth.decorator import allow_unauthenticated
from jupyter_server.base.handlers import JupyterHandler
from tornado.web import RequestHandler
from tornado.websocket import WebSocketClosedError
from voila.request_info_handler import RequestInfoSocketHandler
from voila.tornado.handler import TornadoVoilaHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

_OLD_LINK = Path(__file__).with_name("old_link.html")


class _Page(TornadoVoilaHandler):
    async def get(self, path: str | None = None) -> None:
        if self.current_user:
            _ = self.xsrf_token  # which sets the cookie that the page needs to end its kernel
        if (rendering := super().get(path)) is not None:  # None after sending a stranger to the login
            await rendering


class _OldLink(JupyterHandler):
    """In place of Jupyter's login. It sends on a browser that has since opened the new address in another tab."""

    @allow_unauthenticated
    def get(self) -> None:
        self.set_header("Cache-Control", "no-store")
        if self.current_user:
            self.redirect(self.base_url)
        else:
            self.finish(_OLD_LINK.read_bytes())


class _KernelSocket(VoilaKernelWebsocketHandler):
    async def open(self, kernel_id: str) -> None:
        """An answer is several small messages, and TCP would hold each back for up to 40 ms to join it to the next."""
        self.set_nodelay(True)
        await super().open(kernel_id)

    def get_websocket_protocol(self) -> Any:
        """Jupyter pings for itself. Tornado would ping too, taking Jupyter's milliseconds for seconds."""
        protocol = super().get_websocket_protocol()
        if protocol is not None:
            protocol.params.ping_interval = protocol.params.ping_timeout = None
        return protocol

    def write_message(self, message: Any, binary: bool = False) -> Any:
        """A tab may close while its kernel is still answering, which is no fault."""
        with suppress(WebSocketClosedError):
            sending = super().write_message(message, binary)
            if sending is not None:  # Voilà holds back a message that would show a cell's code
                sending.add_done_callback(_overlook_a_closed_tab)
            return sending

    def write_error(self, status_code: int, **details: Any) -> None:
        """Jupyter's page for errors cannot be drawn under Voilà, and prints a traceback for each refused socket."""
        RequestHandler.write_error(self, status_code, **details)


def _overlook_a_closed_tab(sending: asyncio.Future[None]) -> None:
    """Jupyter never waits for a message to go, so asyncio would print a traceback for each that was cut off."""
    with suppress(WebSocketClosedError, asyncio.CancelledError):
        sending.result()


def our_routes(voilas: list[Any]) -> list[Any]:
    """Voilà's routes, without the socket that tells anyone the address, and so the token, that a page came by."""
    ours = {TornadoVoilaHandler: _Page, VoilaKernelWebsocketHandler: _KernelSocket}
    return [
        (r"/login", _OldLink),
        *(
            (pattern, ours.get(handler, handler), *options)
            for pattern, handler, *options in voilas
            if handler is not RequestInfoSocketHandler and pattern not in ("/login", "/logout")
        ),
    ]


def is_not_a_refusal(record: logging.LogRecord) -> bool:
    """Tornado warns of each request that a handler refuses, and quotes its query."""
    return record.funcName != "log_exception" or record.levelno > logging.WARNING


def log_failure(handler: RequestHandler) -> None:
    """A refusal is no news, as every tab left open from an earlier start causes some. The query may hold a token."""
    if handler.get_status() >= 500:
        logging.getLogger("workbench").error("%d %s", handler.get_status(), handler.request.path)
