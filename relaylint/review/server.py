"""Serves the review page of the project in the working directory."""

import logging
import multiprocessing
import os
import socket
import threading
import webbrowser
from collections.abc import Callable

from waitress.server import create_server

from relaylint.model.errors import InputError, InputProblem

from .app import create_app
from .desk import Desk
from .guard import ADDRESS, Guard

_THREADS = 8
_HELD_IN_MEMORY_BYTES = 2**30
"""Above this size, waitress would put a request or a response into a temporary file."""
_LARGEST_REQUEST_BYTES = 2**24


def serve(port: int, announce: Callable[[str], None]) -> None:
    """Runs until Ctrl-C raises KeyboardInterrupt. `announce` is given the page's address once that can be opened."""
    # A copy of a process that has several threads can hang on a lock that one of them held.
    multiprocessing.set_start_method("spawn", force=True)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    listener = _listener(port)
    guard, desk = Guard(listener.getsockname()[1]), Desk()
    server = create_server(
        create_app(desk, guard),
        sockets=[listener],
        threads=_THREADS,
        outbuf_overflow=_HELD_IN_MEMORY_BYTES,
        inbuf_overflow=_HELD_IN_MEMORY_BYTES,
        max_request_body_size=_LARGEST_REQUEST_BYTES,
    )
    threading.Thread(target=server.run, daemon=True).start()
    desk.worker.submit(desk.current)
    announce(guard.address)
    desk.worker.run()


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((ADDRESS, port))
    except OSError as error:
        message = f"port {port} cannot be used: {os.strerror(error.errno or 0)}"
        raise InputError(InputProblem(message, "Choose another, or leave out --port.")) from error


def open_in_browser(address: str) -> None:
    """A browser in the terminal does not return until it is closed, and the page has to be served meanwhile."""
    threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
