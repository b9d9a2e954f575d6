"""Voilà on the one notebook, with no configuration but ours and no files handed out."""

import logging
import secrets
import shutil
import signal
import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from traitlets.config import Config
from voila.app import Voila

from workbench.display.markup import tag
from workbench.serve.handlers import is_not_a_refusal, log_failure, our_routes
from workbench.serve.kernels import Kernels
from workbench.shipped import shipped


class Dashboard(Voila):
    sockets: list[socket.socket]

    @classmethod
    def on(cls, sockets: list[socket.socket], open_browser: bool) -> "Dashboard":
        """Ready to start on sockets that are bound already."""
        host, port = sockets[0].getsockname()[:2]
        config = Config()
        config.Voila.update(
            ip=host,
            port=port,
            token=secrets.token_hex(24),
            open_browser=open_browser,
            log_level="ERROR",
            config_file_paths=[],  # a voila.json could remove the token, and a voila.py would be run
            tornado_settings={"log_function": log_failure},
        )
        config.VoilaConfiguration.update(
            template="workbench",
            file_allowlist=[],
            allow_template_override="NO",
            preheat_kernel=True,
            default_pool_size=1,
            multi_kernel_manager_class=Kernels,
        )
        logging.getLogger("tornado.general").addFilter(is_not_a_refusal)
        # Jupyter's handlers take their log, and so its level, from the one instance.
        dashboard = cls.instance(config=config)
        dashboard.sockets = sockets
        dashboard.initialize([str(shipped("voila_app.ipynb"))])
        return dashboard

    def init_handlers(self) -> list[Any]:
        return our_routes(super().init_handlers())

    def listen(self) -> None:
        """Unlike Voilà's own, this prints the whole address."""
        try:
            HTTPServer(self.app).add_sockets(self.sockets)
            self.ioloop = IOLoop.current()
            # A terminal that closes sends this. Under nohup it is ignored, and must stay so.
            if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
                signal.signal(signal.SIGHUP, signal.getsignal(signal.SIGTERM))
            address = f"http://{self.ip}:{self.port}/?token={self.token}"
            with suppress(KeyboardInterrupt):
                print(f"Workbench is at {address}", flush=True)
                print("Press Ctrl+C to stop.", file=sys.stderr, flush=True)
                if self.open_browser:
                    page = _page_leading_to(address, Path(self.connection_dir))
                    threading.Thread(target=webbrowser.open, args=(page.as_uri(),), daemon=True).start()
                self.ioloop.start()
        finally:
            self.stop()

    def stop(self) -> None:
        """Voilà removes the folder of connection files first, and a kernel that is just starting makes it again."""
        try:
            super().stop()
        finally:
            shutil.rmtree(self.connection_dir, ignore_errors=True)


def _page_leading_to(address: str, private_folder: Path) -> Path:
    """For the browser to open, since other users of this machine could read a token on its command line."""
    page = private_folder.absolute() / "open-workbench.html"
    page.touch(mode=0o600)
    redirect = tag("meta", http_equiv="refresh", content=f"0;url={address}")
    link = tag("a", "Open Workbench", href=address)
    page.write_text(f"<!doctype html><title>Workbench</title>{redirect}{link}", encoding="utf-8")
    return page
