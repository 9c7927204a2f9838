"""One look for every figure: colours, clock times, and the way to inline SVG."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO, StringIO
from itertools import cycle
from textwrap import fill
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from opsim.timetable.model import Service
from opsim.units import HOUR, MINUTE, clock

INK = "#1f2933"
MUTED = "#52606d"
RULE = "#dde2e7"

# From the palette of Okabe and Ito, whose colours stay apart for colour-blind readers.
BLUE, ORANGE, RED, GREEN = "#0072b2", "#e69f00", "#d55e00", "#009e73"
PINK, SKY = "#cc79a7", "#56b4e9"
GREY = "#9aa5b1"
_USUAL_COLOURS = {"long-distance": RED, "regional": BLUE, "freight": "#000000"}
_OTHER_COLOURS = (GREEN, PINK, ORANGE, SKY)

_SETTINGS = {
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": MUTED,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "grid.color": RULE,
    "svg.fonttype": "none",
    "svg.hashsalt": "opsim",
}
_CLOCK_STEPS = (
    *(10, 30),
    *(minutes * MINUTE for minutes in (1, 2, 5, 10, 15, 30)),
    *(hours * HOUR for hours in (1, 2, 3, 6, 12)),
)
_MOST_TICKS = 14


@contextmanager
def house_style() -> Iterator[None]:
    """Draw with our settings, whatever the user's are. A `$` in a name is not mathematics.

    Write `@house_style()` above a function that draws a chart.
    """
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # The browser draws the text, with fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def train_kinds(services: Sequence[Service]) -> dict[str, str]:
    """What gives each train its colour: its category or, if all have the same, its stock."""
    by_category = len({each.category for each in services}) > 1
    return {each.name: each.category if by_category else each.stock.name for each in services}


def category_colours(categories: Iterable[str]) -> dict[str, str]:
    """A colour for each category. The usual ones have the same colour in every report."""
    present = set(categories)
    usual = {name: colour for name, colour in _USUAL_COLOURS.items() if name in present}
    spare = [colour for name, colour in _USUAL_COLOURS.items() if name not in present]
    return usual | dict(zip(sorted(present - usual.keys()), cycle([*spare, *_OTHER_COLOURS])))


def mark_clock_times(axis: Axis, span: float) -> None:
    """Put round clock times on an axis that is `span` seconds long."""
    days = 24 * HOUR * (1 + span // (24 * HOUR * _MOST_TICKS))
    step = next((step for step in _CLOCK_STEPS if span <= step * _MOST_TICKS), days)
    end = None if step < MINUTE else -len(":00")
    axis.set_major_locator(MultipleLocator(step))
    axis.set_major_formatter(FuncFormatter(lambda time, _: clock(time)[:end]))


def named_legend(axes: Axes, keys: Sequence[Artist], names: Iterable[str], **style: Any) -> None:
    """A legend for names from a user's files, which matplotlib drops if they begin with `_`."""
    legend = axes.legend(keys, ["-"] * len(keys), **style)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)


def add_credit(figure: Figure, credit: str) -> None:
    """In small type, under all else."""
    text = fill(credit, 150)
    label = figure.supxlabel(text, x=0.995, ha="right", fontsize=7, parse_math=False)
    if figure.get_layout_engine() is None:  # nothing makes room, and labels lie outside the figure
        label.set(y=figure.get_tightbbox().y0 / figure.get_figheight() - 0.005, va="top")


def picture(figure: Figure, kind: str) -> bytes:
    """A figure as a PNG, SVG or PDF file fit for print, the same at every run."""
    undated = {"png": ["Software"], "svg": ["Creator", "Date"], "pdf": ["Creator", "CreationDate"]}
    data = BytesIO()
    with house_style():
        figure.savefig(
            data, format=kind, dpi=300, bbox_inches="tight", metadata=dict.fromkeys(undated[kind])
        )
    return data.getvalue()


def inline_svg(figure: Figure) -> str:
    """A figure as an `<svg>` element, the same at every run."""
    text = StringIO()
    with house_style():
        figure.savefig(
            text,
            format="svg",
            bbox_inches="tight",
            metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")),
        )
    svg = text.getvalue()
    return svg[svg.index("<svg") :]
