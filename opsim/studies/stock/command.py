"""`opsim stock`."""

from typing import Annotated

from typer import Argument

from opsim.errors import InputError
from opsim.interface import options, terminal, train_options
from opsim.results.words import Brief, Summary, as_json
from opsim.studies.stock import words


def stock(
    train: Annotated[
        str | None, Argument(metavar="[STOCK]", help="A built-in train, or a stock file.")
    ] = None,
    name: train_options.Name = None,
    load: train_options.Load = None,
    out: options.OutIfAsked = None,
    figures: options.Figures = "",
    json: options.AsJson = False,
) -> None:
    """List the built-in trains, or show what one train can do."""
    from opsim.studies.stock import api

    out = options.folder_for(out, figures)
    if figures and train is None:
        raise InputError("--figures needs a train: the list of built-in trains has no figure")
    result = api.stock(train, name=name, load=load)
    written = []
    if out is not None:
        with terminal.working("Writing the results"):
            written = result.write(out, figures=figures)
    facts = result.summary
    if json:
        print(as_json(facts), end="")
        return
    if train is None:
        terminal.show(Brief(words.headline(facts)))
        _block("Trains", words.aligned(words.catalogue_rows(facts), range(1, 6)))
        vehicles = [[row["vehicle"], row["description"]] for row in facts["vehicles"]]
        _block("Vehicles for your own formations", words.aligned(vehicles))
    else:
        _show_train(facts)
    if written:
        print(f"\nWrote {', '.join(file.name for file in written)} in {out}")
        print(f"Open {written[0].with_name('report.html')} in a browser.")


def _show_train(facts: Summary) -> None:
    terminal.show(Brief(words.headline(facts), words.key_figures(facts)))
    _block("At full effort on the level", words.aligned(words.curve_rows(facts), range(5)))
    _block("Balancing speeds", words.aligned(words.balancing_rows(facts), range(2)))
    for title, rows in words.described_rows(facts).items():
        _block(title, words.aligned(rows))
    if sources := words.sources(facts):
        _block("Sources", sources)


def _block(title: str, lines: list[str]) -> None:
    print()
    terminal.show(Brief(title))
    print("\n".join(f"  {line}" for line in lines))
