"""Arguments and options that the studies of one train or one line share."""

from typing import Annotated

from typer import Argument, Option

Stock = Annotated[
    str, Argument(metavar="STOCK", help="A built-in train, a stock file, or a railtoolkit train.")
]
Name = Annotated[
    str | None, Option("--name", metavar="NAME", help="The train, if STOCK holds several.")
]
Load = Annotated[
    str | None, Option("--load", metavar="CASE", help="Passengers: ELE, ELS, ELT, EL1 to EL8.")
]
From = Annotated[
    str | None, Option("--from", metavar="STATION", help="Start here, not at the line's start.")
]
To = Annotated[
    str | None, Option("--to", metavar="STATION", help="Stop here, not at the line's end.")
]
