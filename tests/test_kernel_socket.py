"""Messages that never reach a tab. A real browser meets those moments only now and then."""

import asyncio
import gc
from concurrent.futures import ThreadPoolExecutor

import pytest
from tornado.websocket import WebSocketClosedError
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

from workbench.serve.handlers import our_routes


class FailingConnection:
    """Like Tornado's, it accepts a message at once and fails later."""

    def __init__(self, failure):
        self.failure = failure

    def is_closing(self):
        return False

    def write_message(self, message, binary):
        async def send():
            raise self.failure()

        return asyncio.ensure_future(send())


@pytest.mark.parametrize(("failure", "is_reported"), [(WebSocketClosedError, False), (ValueError, True)])
def test_a_message_cut_off_by_a_closed_tab_is_no_fault_but_other_failures_are(failure, is_reported):
    handler = dict(our_routes([("/channels", VoilaKernelWebsocketHandler)]))["/channels"]
    reported = []

    async def write_without_waiting():
        asyncio.get_running_loop().set_exception_handler(lambda _, context: reported.append(context["exception"]))
        socket = handler.__new__(handler)
        socket.ws_connection = FailingConnection(failure)
        socket.write_message("an answer")
        for _ in range(3):
            await asyncio.sleep(0)
        gc.collect()  # asyncio reports a failure that nobody asked for when its task is collected

    with ThreadPoolExecutor() as pool:  # Playwright may be running a loop of its own in this thread
        pool.submit(asyncio.run, write_without_waiting()).result()
    assert any(isinstance(error, failure) for error in reported) == is_reported


def test_a_message_that_voila_holds_back_is_no_fault():
    handler = dict(our_routes([("/channels", VoilaKernelWebsocketHandler)]))["/channels"]
    assert handler.__new__(handler).write_message({"header": {"msg_type": "execute_input"}}) is None
