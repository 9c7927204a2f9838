"""One train, from a stock file of either format or by its built-in name."""

from os import fspath
from os.path import exists, isfile
from pathlib import Path

from opsim.dynamics.formation import LOAD_CASES
from opsim.dynamics.stock import Stock
from opsim.errors import InputError, suggestion
from opsim.files.objects import source
from opsim.files.railtoolkit.reader import is_railtoolkit, read_railtoolkit_stock
from opsim.files.sources import Given, Source
from opsim.files.stock.fleet import Train
from opsim.files.stock.reader import built_in, read_stock
from opsim.files.text import refusal
from opsim.files.values import quoted


def stock_source(given: object) -> str | Source:
    """As `source`, but text stays as it is written, since it may be a built-in name."""
    return given if isinstance(given, str) else source(given, "stock")


def find_stock(spec: str | Source, name: str | None = None, load: str | None = None) -> Stock:
    """The train that `spec` is or holds, with a load case if one is given.

    `spec` is a file, ours or railtoolkit's, or else a built-in name. `name` picks the train from
    a file that holds several. Raises InputError.
    """
    return stock_of(find_train(spec, name), load)


def stock_of(train: Train, load: str | None = None) -> Stock:
    """A train with a load case that a user asked for. Raises InputError."""
    if load is None:
        return train.run_as()
    if load.upper() not in LOAD_CASES:
        raise InputError(f"unknown load case {quoted(load)}; known: {', '.join(LOAD_CASES)}")
    if not train.takes_passengers:
        name = quoted(train.stock.name)
        raise InputError(f"a load case has no effect on {name}: it has no seats or standing_m2")
    return train.run_as(load.upper())


def find_train(spec: str | Source, name: str | None = None) -> Train:
    """As `find_stock`, but with the train's description."""
    if isinstance(spec, Given):
        return _train_in(spec, name)
    text, file = fspath(spec), Path(spec)
    if not isfile(file) and text == file.name and not file.suffix:
        if train := built_in().find(text):
            if name not in (None, text):
                raise InputError(f"{quoted(text)} is one built-in train; --name is for a file")
            return train
        if text in built_in().vehicles:
            cause = "a built-in vehicle, not a train; name it in a formation"
            raise InputError(f"{quoted(text)} is {cause}{suggestion(text, built_in())}")
        if not exists(file):
            hint = suggestion(text[:200], built_in()) or "; `opsim stock` lists them"
            raise refusal(text, f"no such file, and no such built-in train{hint}")
    return _train_in(file, name)


def _train_in(file: Source, name: str | None) -> Train:
    if is_railtoolkit(file):
        trains = {key: Train(stock) for key, stock in read_railtoolkit_stock(file).items()}
    else:
        trains = dict(read_stock(file).trains)
    if name is None and len(trains) == 1:
        return next(iter(trains.values()))
    if name in trains:
        return trains[name]
    if name is None:
        cause = f"holds {len(trains)} trains; pick one with --name: {', '.join(trains)}"
    else:
        cause = f"no train is named '{name}'{suggestion(name, trains)}"
    raise refusal(file, cause)
