"""Puts the Dash app together, and serves it."""

import logging
import signal
import sys
import threading
import webbrowser
from pathlib import Path

from dash import Dash
from flask import Flask
from waitress import create_server

from svarbp_core.errors import InputError
from svarbp_core.jobs.var_tasks import warm_up
from svarbp_core.series.limits import MAX_BYTES

from .breaks.page import BREAKS
from .data.page import DATA
from .diagnostics.page import DIAGNOSTICS_PAGE
from .frame import shell
from .regimes.page import REGIMES
from .server.services import Services
from .server.settings import ServerSettings

PAGES = (
    DATA,
    BREAKS,
    REGIMES,
    DIAGNOSTICS_PAGE,
)


def build_app(settings: ServerSettings) -> Dash:
    server = Flask(__name__)
    server.config["MAX_CONTENT_LENGTH"] = MAX_BYTES * 3 // 2  # uploads grow by a third in transit
    services = Services.attach(server, settings)
    services.queue.warm_up(warm_up)
    server.add_url_rule("/healthz", "healthz", lambda: ("ok", 200, {"Content-Type": "text/plain"}))
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="SVAR-BP",
        update_title="",
        assets_folder=str(Path(__file__).parents[1] / "assets"),
        suppress_callback_exceptions=True,
        eager_loading=True,  # the explorer calls Plotly directly
        enable_mcp=False,
    )
    shell.register(app, PAGES, home=BREAKS)
    return app


def serve(settings: ServerSettings, open_browser: bool) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    app = build_app(settings)
    queue = app.server.extensions["svarbp"].queue
    try:
        try:
            server = create_server(app.server, host=settings.host, port=settings.port, threads=8)
        except (OSError, ValueError, OverflowError) as error:
            raise InputError(
                f"Cannot listen on {settings.host}:{settings.port} ({error}). Choose another with "
                "--port or --host."
            ) from None
        address = f"http://{settings.host}:{settings.port}/"
        print(f"SVAR-BP is at {address}  (Ctrl-C stops it)", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        server.run()
    finally:
        queue.close()
