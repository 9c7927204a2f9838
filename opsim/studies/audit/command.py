"""`opsim audit`."""

from functools import partial
from typing import Annotated

from typer import Argument, Option

from opsim.interface import options
from opsim.interface.answering import answer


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
    from opsim.studies.audit import api

    study = partial(api.audit, network, trains=[*(train or ()), *(more or ())], stock=stock)
    answer(study, "Auditing the network", out, "", as_json)
