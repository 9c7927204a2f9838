"""`opsim audit`."""

from typing import Annotated

from typer import Argument, Option

import opsim
from opsim.interface import options, terminal
from opsim.results import words as summary
from opsim.studies.audit import words


def audit(
    network: options.NetworkFile,
    # An option takes one value, so the further names of `--train A B C` arrive as arguments.
    more: Annotated[list[str] | None, Argument(metavar="NAME", hidden=True)] = None,
    stock: options.StockFile = None,
    train: Annotated[
        list[str] | None,
        Option(metavar="NAME...", help="Built-in trains or the stock file's (all of the file's)."),
    ] = None,
    out: options.OutIfAsked = None,
    as_json: options.AsJson = False,
) -> None:
    """Find the warnings and KVB balises that come too late."""
    with terminal.working("Auditing the network"):
        result = opsim.audit(network, trains=[*(train or ()), *(more or ())], stock=stock)
        facts, written = result.summary, result.write(out) if out else []
    if as_json:
        print(summary.as_json(facts), end="")
    else:
        terminal.show(
            words.audit_headline(facts),
            words.audit_figures(facts),
            words.audit_findings(facts),
            written,
        )
