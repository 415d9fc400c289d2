"""`relaylint review`."""

import contextlib
from pathlib import Path

import click


@click.command("review")
@click.argument("path", type=click.Path(exists=True, file_okay=False, path_type=Path), default=".")
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="By default, any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def command(path: Path, port: int, no_browser: bool) -> None:
    """Do the whole job in a browser: start a project, answer questions, try settings, download the report.

    The page is served to this computer only, at the address that is printed. Ctrl-C ends it.
    """
    from relaylint.review.server import open_in_browser, serve

    def announce(address: str) -> None:
        click.echo(address)
        click.echo("The review page is at this address. Keep this window open, and press Ctrl-C to end it.", err=True)
        if not no_browser:
            open_in_browser(address)

    with contextlib.chdir(path), contextlib.suppress(KeyboardInterrupt):
        serve(port, announce)
    click.echo("The review page has ended.", err=True)
