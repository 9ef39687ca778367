"""The `lifeways` command. Commands import their work when they run, so that --help is quick."""

import atexit
import errno
import gc
import os
import sys
import warnings
from typing import Annotated

import typer

from lifeways._errors import InputError
from lifeways._version import __version__
from lifeways.cli import estimate, explore, lifecourses, network, setup, study, trace

_TAKES_MORE = {"allow_extra_args": True, "ignore_unknown_options": True}

app = typer.Typer(
    name="lifeways",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"lifeways {__version__}")
        raise typer.Exit


@app.callback()
def _lifeways(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """From a survey to a migration forecast."""


app.command()(setup.init)
app.command(context_settings=_TAKES_MORE)(setup.check)
app.command(context_settings=_TAKES_MORE)(study.run)
app.command()(explore.explore)
app.command()(estimate.estimate)
app.command()(lifecourses.lifecourses)
app.command()(trace.trace)
app.command()(network.network)
app.command(context_settings=_TAKES_MORE)(study.step)


def main() -> None:
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # Arrow's own keeps what it has freed
    atexit.register(gc.freeze)  # a last search for cycles would only delay each job's end
    warnings.formatwarning = lambda message, *_, **__: f"Note: {message}\n"
    try:
        app(prog_name="lifeways")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        sys.exit("Out of memory. Use fewer persons, fewer cores or histories=false, and run again.")
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            sys.exit(
                "The disk is full, or a quota is used up. Make room and run again: finished work is kept."
            )
        if error.filename is None:
            raise
        sys.exit(f"{error.filename}: {error.strerror}. Check the path and its permissions.")
