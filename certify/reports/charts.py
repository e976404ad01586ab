"""Draws a run over time. However long the run, a chart has a bounded number of points.

A long run is drawn in stretches, each with its mean, least and greatest value, so a spike shows.
"""

import base64
import io
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from numpy.typing import NDArray

from certify.core.exact import approximately
from certify.problems.paging.caches import Caches
from certify.reports.close_up import short
from certify.reports.exhibit import Exhibit

COLOURS = {"online": "#1f6fb5", "offline": "#e08a1e"}
OTHERS = ["#2a8a5c", "#7b54a6", "#b5487f", "#8a6d3b", "#0f8b9b"]
_RED, _GREY = "#c62828", "#59636e"
_LIKE_COST = {"cost", "optimum", "dual", "primal"}
BINS = 500
MOST_PANELS = 16
MOST_PAGES = 16
_STYLE: Any = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.edgecolor": "#b6bdc5",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": _GREY,
    "ytick.color": _GREY,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "svg.fonttype": "none",
    "svg.hashsalt": "certify",
    "text.parse_math": False,
}


@contextmanager
def styled() -> Iterator[None]:
    """The user's own matplotlib settings, such as `usetex`, must not touch page names."""
    usual: Any = mpl.rcParamsDefault  # mypy takes a second over the type of its keys
    defaults = {key: value for key, value in usual.items() if key != "backend"}
    with mpl.rc_context(defaults | _STYLE), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", UserWarning)  # of glyphs that only the browser needs
        yield


def as_address(figure: Figure) -> str:
    file = io.BytesIO()
    figure.savefig(
        file, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])
    )
    svg = file.getvalue().replace(b"'DejaVu Sans'", b"system-ui, 'DejaVu Sans'")
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _edges(length: int) -> NDArray[np.int64]:
    return np.unique(np.linspace(0, length, BINS + 1).astype(np.int64))


def _line(axes: Axes, values: Any, colour: str, label: str = "", style: str = "-") -> None:
    """Past `BINS` steps, a band from each bin's least value to its greatest keeps the spikes."""
    y = np.fromiter(map(approximately, values), float)
    y[~(np.abs(y) < 1e300)] = np.nan
    x = np.arange(1, len(y) + 1)
    if len(y) > BINS:
        edges = _edges(len(y))
        low, high = np.fmin.reduceat(y, edges[:-1]), np.fmax.reduceat(y, edges[:-1])
        x, y = (edges[:-1] + edges[1:] + 1) // 2, np.add.reduceat(y, edges[:-1]) / np.diff(edges)
        axes.fill_between(x, low, high, color=colour, alpha=0.3, linewidth=0)
    width = 2.2 if colour == COLOURS["online"] else 1.3  # so that it shows under an equal line
    axes.plot(x, y, style, color=colour, label=label, lw=width, marker="." if len(y) <= 40 else "")


def _timeline(axes: Axes, caches: Caches, length: int) -> None:
    pages, sides = caches.most_requested(MOST_PAGES), list(caches.sides)
    every = np.count_nonzero(np.bincount(caches.instance.request_array)) == len(pages)
    pages, edges = sorted(pages) if every else pages, _edges(length)
    stripes = 2 * len(sides) + 2
    image = np.ones((len(pages), stripes, len(edges) - 1, 3))
    for i, side in enumerate(sides):
        held = caches.occupancy(side, pages, edges).clip(0, 1)[:, None, :, None]
        image[:, 2 * i + 1 : 2 * i + 3] = 1 - held * (1 - np.array(to_rgb(COLOURS[side])))
    extent = (0.5, length + 0.5, len(pages) - 0.5, -0.5)
    flat = image.reshape(-1, len(edges) - 1, 3)
    axes.imshow(flat, aspect="auto", interpolation="none", extent=extent)
    axes.set_yticks(range(len(pages)), [short(caches.instance.name(p), 14) for p in pages])
    axes.tick_params(axis="y", length=0, labelsize=7)
    which = "each page" if every else f"the {len(pages)} most requested pages"
    key = " above ".join(f"{s} ({'blue' if s == 'online' else 'orange'})" for s in sides)
    axes.set_title(f"Time in the cache, for {which}: {key}")


def _panels(exhibit: Exhibit) -> list[tuple[str, Mapping[str, Any]]]:
    """Costs and duals share a panel, and each other series has its own."""
    series: dict[str, Any] = {name: values for name, values in exhibit.series.items() if values}
    costs = {
        name: series.pop(name)
        for name in list(series)
        if len(series[name]) == exhibit.length and _LIKE_COST & set(name.split())
    }
    if (caches := exhibit.caches) and "offline" in caches.sides:
        costs["offline cost"] = caches.offline_costs()
        if caches.dual is not None:
            costs["dual of the optimum"] = caches.dual
    panels = [("Cost so far", costs)] * bool(costs)
    return [*panels, *((short(name, 80), {name: values}) for name, values in series.items())]


def over_time(exhibit: Exhibit, closely: range) -> tuple[str | None, int]:
    """The chart as a data address, and how many series did not fit in it."""
    panels, length = _panels(exhibit), exhibit.length
    left_out, panels = max(len(panels) - MOST_PANELS, 0), panels[:MOST_PANELS]
    heights = [1.9 if len(lines) > 1 else 1.05 for _, lines in panels]
    timeline = exhibit.caches if len(closely) < length else None
    if timeline:
        heights.insert(0, 0.45 + 0.135 * len(timeline.most_requested(MOST_PAGES)))
    if not heights or length < 2:
        return None, 0
    with styled():
        total = sum(heights) + 0.25
        figure = Figure(figsize=(10.6, total))
        top, colours = total, cycle(OTHERS)
        for index, height in enumerate(heights):
            top -= height
            axes = figure.add_axes((0.095, (top + 0.2) / total, 0.89, (height - 0.46) / total))
            span = length
            if timeline and index == 0:
                _timeline(axes, timeline, length)
            else:
                title, lines = panels[index - bool(timeline)]
                span = max(map(len, lines.values()))
                _draw_panel(axes, title, lines, colours)
            axes.set_xlim(0.5, span + 0.5)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
            if span == length:
                _mark(axes, exhibit)
        figure.supxlabel("step", y=0.06 / total, fontsize=8.5, color=_GREY)
        return as_address(figure), left_out


def _draw_panel(axes: Axes, title: str, lines: Mapping[str, Any], colours: Iterator[str]) -> None:
    fixed = {"cost": COLOURS["online"], "offline cost": COLOURS["offline"]}
    fixed |= {"optimum": COLOURS["offline"], "dual of the optimum": "#1f2328"}
    for name, values in lines.items():
        colour = fixed.get(name) or next(colours)
        # A legend leaves out a label that starts with an underscore.
        _line(axes, values, colour, f" {short(name)}", ":" if "dual" in name else "-")
    axes.set_title(title)
    axes.update_datalim([(1, 0)])
    axes.autoscale_view()
    axes.yaxis.set_major_locator(MaxNLocator(4 if len(lines) > 1 else 3, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.7g}"))
    axes.grid(axis="y", color="#e9ecef")
    axes.set_axisbelow(True)
    if len(lines) > 1:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=6, borderaxespad=0)


def _mark(axes: Axes, exhibit: Exhibit) -> None:
    if exhibit.cycle:
        axes.axvspan(exhibit.cycle.start - 0.5, exhibit.cycle.stop - 0.5, color="#00000010", lw=0)
    if exhibit.focus:
        colour = _RED if exhibit.violations else _GREY
        axes.axvline(exhibit.focus, color=colour, linewidth=1, linestyle=":")
