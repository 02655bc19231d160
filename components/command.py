"""The dashboard's commands. Dash is imported only when one of them runs."""

from pathlib import Path
from typing import Annotated

import typer
from platformdirs import user_data_path

from .server.settings import ServerSettings

DataDir = Annotated[
    Path | None,
    typer.Option(
        envvar="SVARBP_DATA_DIR",
        help="Where uploads, saved work and the cache are kept.",
        show_default="your user data folder",
    ),
]


def register(commands: typer.Typer) -> None:
    commands.command()(serve)


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 8050,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open one.")] = False,
    data_dir: DataDir = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Worker processes.", show_default="one a core")
    ] = None,
) -> None:
    """Start the dashboard. This is also what plain `svarbp` does."""
    from . import dashboard

    folder = data_dir or user_data_path("svarbp", appauthor=False)
    dashboard.serve(ServerSettings(folder, host, port, workers), open_browser=not no_browser)
