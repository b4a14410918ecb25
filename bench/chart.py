"""Draws the README's chart: each table's figures with string keys, as it grows."""

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, NullFormatter

from programs import BASELINE, OURS, OWN_HASH, PACKED, TYPED
from race import Figures

PANELS = {
    "insert": "Insert (ns)",
    "hit": "Find a present key (ns)",
    "miss": "Find an absent key (ns)",
    "iterate": "Iterate (ns a key)",
    "slowest-us": "Slowest single insert (µs)",
    "bytes": "Memory (bytes a key)",
}
COLOURS = {
    TYPED: "#d55e00",
    PACKED: "#8c3b00",
    "Abseil": "#56b4e9",
    OURS: "#e69f00",
    BASELINE: "#000000",
    "Boost": "#0072b2",
    "khash": "#009e73",
    "GLib": "#cc79a7",
    "uthash": "#999999",
}
LABELS = {
    "Abseil": "Abseil, node",
    TYPED: "dict-rs, typed",
    PACKED: "dict-rs, packed",
    OURS: "dict-rs, ordinary",
    BASELINE: "dict.c",
}


def draw(results: dict[int, dict[str, Figures]], path: str) -> None:
    """`results` has each table's figures for each number of keys."""
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 9})
    figure = Figure(figsize=(10, 6), layout="constrained")
    figure.suptitle(
        "String keys, which each table copies and hashes in its own way. Lower is better."
    )
    sizes = list(results)
    for number, (workload, title) in enumerate(PANELS.items(), start=1):
        axes = figure.add_subplot(2, 3, number, title=title, xscale="log", xlabel="keys")
        for table in (table for table in results[sizes[0]] if table != OWN_HASH):
            figures = [results[size][table][workload] for size in sizes]
            label = LABELS.get(table, table)
            width = 2.5 if table == TYPED else 1.2
            axes.plot(sizes, figures, ".-", color=COLOURS[table], label=label, linewidth=width)
        if workload == "hit":
            batches = [results[size][TYPED]["batch-hit"] for size in sizes]
            axes.plot(
                sizes,
                batches,
                ".:",
                color=COLOURS[TYPED],
                label="typed, in batches",
                linewidth=2.5,
            )
            figure.legend(
                *axes.get_legend_handles_labels(),
                loc="outside lower center",
                ncols=5,
                frameon=False,
            )
        if workload == "bytes":
            axes.set_ylim(bottom=0)
        else:
            axes.set_yscale("log")
            axes.yaxis.set_major_locator(
                LogLocator(subs=(1,) if workload == "slowest-us" else (1, 2, 5))
            )
            axes.yaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(
        path, metadata={"Date": None, "Creator": None} if path.endswith(".svg") else None
    )
