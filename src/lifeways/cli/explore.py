"""`lifeways explore`."""

from importlib.util import find_spec
from typing import Annotated

import typer

from lifeways._errors import InputError


def explore(
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The port; with 0, any that is free.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Try scenarios on the study in this folder, in a browser.

    It needs the extra lifeways[explore], and runs the baseline first if that is missing or outdated.
    Only this computer can open the page, at the address that is printed. Ctrl-C ends it.
    """
    if find_spec("shiny") is None:
        raise InputError(
            "The explorer needs Shiny, which is not installed. Install lifeways again with the extra "
            "`lifeways[explore]`: in a clone, run `pip install '.[explore]'` or `make explore`."
        )
    from lifeways.explorer.serving import serve

    serve(port, open_browser=not no_browser)
