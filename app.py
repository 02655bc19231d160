"""The `svarbp` command: the engine's commands, and the dashboard as `svarbp serve`."""

from typing import TYPE_CHECKING

from svarbp_core.cli.main import run_commands

if TYPE_CHECKING:  # mypy cannot follow svarbp.py, which gives the package its installed name
    from components import command
else:
    from svarbp.components import command


def main() -> None:
    run_commands(command.register, default="serve")


if __name__ == "__main__":
    main()
