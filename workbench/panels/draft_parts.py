"""Hands the large parts of a draft to the browser, a piece at a time, so that drawings can pass between the pieces."""

import logging
import threading
from collections.abc import Callable, Iterable
from typing import Any

from workbench.errors import InputError
from workbench.panels.drafts import Part

PIECE_BYTES = 2**20


class PartSender:
    def __init__(self, send: Callable[[dict[str, Any], list[bytes]], None]) -> None:
        self._send = send
        self._offered: dict[str, Part] = {}
        self._written: dict[str, bytes] = {}

    def offer(self, parts: Iterable[Part]) -> None:
        """In place of the parts on offer so far."""
        self._offered = {part.id: part for part in parts}
        self._written = {key: content for key, content in self._written.copy().items() if key in self._offered}

    def answer(self, request: dict[str, Any]) -> None:
        """In a thread, as writing a table out takes time, and the kernel must stay free to hear clicks."""
        threading.Thread(target=self._answer, args=(request,), daemon=True).start()

    def _answer(self, request: dict[str, Any]) -> None:
        key, start = request["id"], request["offset"]
        if (part := self._offered.get(key)) is None:
            self._send(request | {"failure": "The table has changed."}, [])
            return
        try:
            content = self._written.pop(key, None) or part.content()
        except InputError as error:
            self._send(request | {"failure": error.worded_for("reader")}, [])
        except Exception as error:
            logging.getLogger("workbench").exception("The table could not be written out")
            self._send(request | {"failure": f"Workbench failed to write the table ({type(error).__name__})."}, [])
        else:
            if start + PIECE_BYTES < len(content):
                self._written[key] = content
            self._send(request | {"size": len(content)}, [content[start : start + PIECE_BYTES]])
