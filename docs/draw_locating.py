"""Draw the guide's picture of max-t and the scan, from simulated data. See `make docs`."""

import sys

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from scipy import stats

import pairfn_cli

N_SUBJECTS, N_TIMES = 20, 64
TRUE_START, TRUE_END, TRUE_DIFFERENCE = 24, 47, 0.45
BLUE, ORANGE, GREY, SHADE = "#0072b2", "#d55e00", "#b8b8b8", "#fdf0d5"


def draw_differences(axes, times, differences):
    axes.plot(times, differences.T, color=GREY, linewidth=0.4)
    axes.plot(times, differences.mean(axis=0), color=BLUE)
    axes.set_ylabel("Difference")
    axes.set_title(
        f"The data: {N_SUBJECTS} simulated subjects (grey) and their mean (blue).\n"
        "The true difference is above 0 only in the shaded stretch.",
        loc="left",
    )


def draw_max_t(axes, times, differences, location, generator):
    for signs in generator.choice([-1, 1], size=(15, N_SUBJECTS, 1)):
        flipped = stats.ttest_1samp(signs * differences, 0).statistic
        axes.plot(times, flipped, color=GREY, linewidth=0.4)
    t = np.array([point.statistic for point in location.points])
    significant = np.array([point.p_adjusted <= location.alpha for point in location.points])
    axes.plot(times, t, color=BLUE)
    axes.plot(times[significant], t[significant], "o", color=ORANGE, markersize=5)
    for threshold in (-location.threshold, location.threshold):
        axes.axhline(threshold, color="black", linestyle="--", linewidth=0.8)
    axes.set_ylabel("t statistic")
    axes.set_title(
        "Max-t: the real t (blue), and t after random swaps (grey).\n"
        "Only the times beyond the dashed threshold are significant (orange).",
        loc="left",
    )


def draw_scan(axes, location):
    """Draw windows of each width side by side, and under them the regions that the scan found."""
    widths = [2**power for power in range(N_TIMES.bit_length())]
    for row, width in enumerate(widths, 1):
        windows = [(start - 0.35, width - 0.3) for start in range(0, N_TIMES, width)]
        axes.broken_barh(windows, (row - 0.25, 0.5), color=GREY, linewidth=0)
    regions = [(region.start - 0.5, region.end - region.start + 1) for region in location.regions]
    axes.broken_barh(regions, (-0.6, 0.7), color=ORANGE, linewidth=0)
    axes.set_yticks([-0.25, *range(1, len(widths) + 1)], ["found", *map(str, widths)])
    axes.set(xlabel="Time", ylabel="Width of the window")
    axes.set_title(
        "The scan: it tests the average in windows of each width (some are drawn).\n"
        "The strongest significant windows form the region (orange).",
        loc="left",
    )


def main(output):
    generator = np.random.default_rng(0)
    times = np.arange(N_TIMES)
    control, treatment = generator.normal(scale=0.7, size=(2, N_SUBJECTS, N_TIMES))
    treatment[:, TRUE_START : TRUE_END + 1] += TRUE_DIFFERENCE
    [max_t] = pairfn_cli.locate((control, treatment), times=times, method="max-t")
    [scan] = pairfn_cli.locate((control, treatment), times=times, method="scan")

    figure = Figure(figsize=(7.5, 7.5), layout="constrained")
    panels = figure.subplots(3, sharex=True)
    for axes in panels:
        axes.axvspan(TRUE_START - 0.5, TRUE_END + 0.5, color=SHADE, zorder=0)
        axes.spines[["top", "right"]].set_visible(False)
    draw_differences(panels[0], times, treatment - control)
    draw_max_t(panels[1], times, treatment - control, max_t, generator)
    draw_scan(panels[2], scan)
    # Text stays text, which keeps the file small. A fixed salt and no date give the same bytes.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "pairfn"}):
        figure.savefig(output, metadata={"Date": None})


if __name__ == "__main__":
    main(sys.argv[1])
