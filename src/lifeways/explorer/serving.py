"""Serving the page on the loopback address until the user stops it."""

import signal
import socket
import sys
import threading
import webbrowser
from contextlib import suppress

import uvicorn

from lifeways import Exploration, InputError
from lifeways.explorer.app import Desk, build_app
from lifeways.explorer.guard import Guard

_HOST = "127.0.0.1"


def serve(port: int, *, open_browser: bool) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it tidies up as Ctrl-C does
    failures: list[InputError] = []
    with suppress(KeyboardInterrupt), Exploration() as study, _listening(port) as listener:
        desk = Desk(study)
        guard = Guard(build_app(desk), _HOST, listener.getsockname()[1])
        settings = uvicorn.Config(guard, log_level="error", lifespan="off", timeout_graceful_shutdown=2)
        server = uvicorn.Server(settings)

        def show(share: float, doing: str) -> None:
            desk.progress = share, doing
            bar = ("#" * round(20 * share)).ljust(20, "-")
            print(f"[{bar}] {share:4.0%} running the baseline: {doing}", file=sys.stderr, flush=True)

        def prepare() -> None:
            try:
                study.prepare(show)
                desk.is_ready = True
            except InputError as error:
                failures.append(error)
                server.should_exit = True

        print(f"Open {guard.address}\nOnly this computer can reach it. Press Ctrl-C to stop.", flush=True)
        threading.Thread(target=prepare, daemon=True).start()
        if open_browser:  # on a thread, since some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=(guard.address,), daemon=True).start()
        server.run([listener])
        if failures:
            raise failures[0]


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((_HOST, port))
    except OSError:
        raise InputError(
            f"Port {port} is in use or not allowed. Choose another, or leave out --port to get a free one."
        ) from None
