"""Gathers the commands, and turns bad input into a message and exit code 2."""

import sys
import warnings
from collections.abc import Callable

import typer

from svarbp_core import __version__
from svarbp_core.cli.changes import changes, explain
from svarbp_core.cli.console import spell_out_missing_characters
from svarbp_core.cli.date import date
from svarbp_core.cli.explore import explore
from svarbp_core.cli.inspect import inspect
from svarbp_core.cli.monitor import monitor
from svarbp_core.cli.projections import projections
from svarbp_core.cli.rivals import drift, switching
from svarbp_core.cli.run import run
from svarbp_core.cli.system import system
from svarbp_core.cli.theory import theory
from svarbp_core.cli.trust import trust
from svarbp_core.errors import ConclusionWarning, InputError, WorkError

_COMMANDS = (
    explore,
    changes,
    explain,
    run,
    monitor,
    date,
    system,
    drift,
    switching,
    projections,
    theory,
    inspect,
    trust,
)


def run_commands(add_more: Callable[[typer.Typer], None], default: str) -> None:
    """`default` is the command to run when the arguments name none."""
    commands = typer.Typer(
        help="Find and explore breaks in structural VARs.",
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    add_more(commands)
    for command in _COMMANDS:
        commands.command()(command)
    spell_out_missing_characters()
    warnings.simplefilter("ignore", ConclusionWarning)  # the summary and the JSON have them
    arguments = sys.argv[1:]
    if arguments == ["--version"]:
        print(f"svarbp {__version__}")
        return
    if not arguments or (arguments[0].startswith("-") and arguments[0] != "--help"):
        arguments.insert(0, default)
    try:
        commands(arguments, prog_name="svarbp")
    except (InputError, WorkError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
