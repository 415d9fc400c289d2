"""`relaylint waive`."""

from datetime import date

import click

from relaylint.audit.request import Request, today
from relaylint.files.reading import shown
from relaylint.outputs.wording import printable
from relaylint.project.waivers_and_baseline import add_waivers

from .baseline import audit_to_record
from .console import emit
from .options import PATH, read_day, with_request


@click.command("waive")
@click.argument("paths", nargs=-1, required=True, type=PATH, metavar="PATH")
@with_request
@click.option("--relay", help="Which relay, in a file that holds several.")
@click.option("--element", help="Which element, if several violate: as `show` prints it in brackets.")
@click.option("--justification", help="Temporary: why the violation is accepted for now.")
@click.option("--plan", help="Temporary: what will end it.")
@click.option("--expires", metavar="DATE", callback=read_day, help="Temporary: the last day on which it holds.")
@click.option("--basis", help="Technical: why the setting is right as it is.")
@click.option("--review", metavar="DATE", callback=read_day, help="Technical: when to look at it again.")
def command(
    request: Request,
    relay: str | None,
    element: str | None,
    justification: str | None,
    plan: str | None,
    expires: date | None,
    basis: str | None,
    review: date | None,
) -> None:
    """Add a waiver for one violation to the waivers file, with today's figures."""
    reason, until = (basis or justification or "").strip(), review or expires
    temporary_terms = (justification, (plan or "").strip(), expires)
    technical_terms = (basis, review)
    is_temporary = all(temporary_terms) and not any(technical_terms)
    is_technical = all(technical_terms) and not any(temporary_terms)
    if not (reason and until and (is_temporary or is_technical)):
        raise click.UsageError("give --justification, --plan and --expires, or else --basis and --review")
    if until < today():
        raise click.UsageError(f"{until} is in the past")
    audit = audit_to_record(request)
    if relay:
        chosen = (found for found in audit.relays if found.inside.casefold() == relay.casefold())
        audit = audit._replace(relays=tuple(chosen))
    for waiver in add_waivers(audit, element, reason, plan or "", until):
        assert audit.config.waivers
        added = f"added a {waiver.kind} waiver for {waiver.rule} of {waiver.element} in {waiver.relay}"
        emit(printable(f"{added} to {shown(audit.config.waivers)}") + "\n")
