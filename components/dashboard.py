"""Puts the Dash app together, and serves it."""

import logging
import signal
import sys
import threading
import webbrowser
from dataclasses import replace
from pathlib import Path

import plotly
from dash import Dash
from flask import Flask, Response, request, send_file
from waitress import create_server

from svarbp_core.series.read.apart import get_ready
from svarbp_core.series.read.limits import MAX_BYTES
from svarbp_core.warm_up import FIRST, LATER

from .breaks.page import BREAKS
from .data.page import DATA
from .diagnostics.page import DIAGNOSTICS_PAGE
from .equation.page import EQUATION
from .frame import shell
from .keep.dates import SAVED_DATES
from .keep.page import KEEP
from .now.page import NOW
from .regimes.page import REGIMES
from .rivals.page import RIVALS
from .server.listening import listen
from .server.ranks import ranks_of
from .server.readings import MOST_WAITING
from .server.services import Services
from .server.settings import ServerSettings, is_loopback
from .theory.page import THEORY

HOME = replace(BREAKS, cards=[*BREAKS.cards, SAVED_DATES])
PAGES = (
    DATA,
    HOME,
    REGIMES,
    RIVALS,
    NOW,
    DIAGNOSTICS_PAGE,
    EQUATION,
    THEORY,
    KEEP,
)
_LARGEST_REQUEST = MAX_BYTES * 3 // 2  # uploads grow by a third in transit
_READER_DELAY = 5  # seconds, for which the first page has the processor to itself
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_WAITRESS = {
    "threads": MOST_WAITING + 8,  # one user's uploads leave eight for the others
    "connection_limit": 500,  # a browser keeps up to six open
    "max_request_body_size": _LARGEST_REQUEST,
    "clear_untrusted_proxy_headers": False,  # server/access.py decides whom to believe
}


def build_app(settings: ServerSettings) -> Dash:
    server = Flask(__name__)
    server.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
    server.after_request(_with_own_type)
    services = Services.attach(server, settings)
    services.queue.ranks = ranks_of(page for page in PAGES if page is not KEEP)
    services.queue.warm_up(FIRST, LATER)
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="SVAR-BP",
        update_title="",
        assets_folder=str(Path(__file__).parents[1] / "assets"),
        suppress_callback_exceptions=True,
        external_scripts=[_serve_plotly(server, settings.prefix)],
        enable_mcp=False,
        url_base_pathname=settings.prefix,
        assets_ignore=r"offline\.js",
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    shell.register(app, PAGES, home=HOME)
    return app


def _with_own_type(response: Response) -> Response:
    """Python takes the types of files from the Windows registry, where they are often wrong, and a
    browser runs no script that comes as plain text."""
    if response.status_code in (200, 206, 304) and (kind := _TYPES.get(Path(request.path).suffix)):
        response.mimetype = kind
    return response


def _serve_plotly(server: Flask, prefix: str) -> str:
    """The explorer needs Plotly at once. Dash's eager loading would bring all its widgets too."""
    path = Path(plotly.__file__).with_name("package_data") / "plotly.min.js"
    address = f"{prefix}scripts/plotly-{plotly.__version__}.js"
    server.add_url_rule(address, "plotly", lambda: send_file(path, max_age=365 * 24 * 3600))
    return address


def serve(settings: ServerSettings, open_browser: bool) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    sockets = listen(settings.host, settings.port, or_next_free=settings.next_free_port)
    port = sockets[0].getsockname()[1]
    app = build_app(settings)
    queue = app.server.extensions["svarbp"].queue
    try:
        server = create_server(app.server, sockets=sockets, **_WAITRESS)
        if port != settings.port:
            print(f"Port {settings.port} is in use, so port {port} is taken.")
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        address = f"http://{host}:{port}{settings.prefix}"
        print(f"SVAR-BP is at {address}  (Ctrl-C stops it)", flush=True)
        if open_browser and is_loopback(settings.host):
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        reader = threading.Timer(_READER_DELAY, get_ready)
        reader.daemon = True
        reader.start()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        server.run()
    finally:
        queue.close()
