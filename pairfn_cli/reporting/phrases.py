"""Descriptions that the tables and the figures share."""

import math
from collections.abc import Callable, Sequence

from pairfn_cli.common.notices import counted, describe_analysis
from pairfn_cli.reporting.document import Screen
from pairfn_cli.reporting.text import size_text
from pairfn_cli.results import Analysis, Comparison, Effect, Location, Sketch, Smoothing, contrast

METHOD_NAMES = {
    "sdrt": "signed doubly ranked test",
    "fst-int": "sign test, integral",
    "fst-suff": "sign test, sum of signs",
    "omnibus": "pairfn's extension",
}
NOT_PROOF = "which does not show that there is none"
_ADJUSTMENTS = {"holm": "Holm", "bh": "Benjamini-Hochberg"}


def in_prose(about: Analysis) -> tuple[str, str]:
    """The treatment and the control, as a sentence can use them: not '2 differs from 1'."""
    treatment, control = (
        name if any(map(str.isalpha, name)) else f"condition {name}"
        for name in (about.treatment, about.control)
    )
    return treatment, control


def contrast_fact(about: Analysis) -> tuple[str, str]:
    roles = "treatment - control"
    return "Contrast", roles if contrast(about) == roles else f"{contrast(about)} ({roles})"


def title(about: Analysis) -> str:
    return f"{describe_analysis(about.file, about.outcome, about.group)}: {contrast(about)}"


def namer(batch: Sequence[Analysis]) -> Callable[[Analysis], str]:
    """Names an analysis by just what sets it apart from the others."""
    files, outcomes, contrasts = (
        len(set(map(aspect, batch))) > 1
        for aspect in (lambda one: one.file, lambda one: one.outcome, contrast)
    )

    def name(about: Analysis) -> str:
        parts = [
            describe_analysis(about.file) if files else "",
            about.outcome if outcomes else "",
            describe_analysis(None, group=about.group),
            contrast(about) if contrasts else "",
        ]
        return ", ".join(filter(None, parts)) or about.outcome

    return name


def batch_heading(analyses: Sequence[Comparison | Location]) -> tuple[str, list[tuple[str, str]]]:
    """The title and the facts that hold for all of several analyses."""
    first = analyses[0]
    files = {one.file for one in analyses}
    source = describe_analysis(first.file) if len(files) == 1 else counted(len(files), "file")
    shared = len(set(map(contrast, analyses))) == 1
    facts = [("Contrast", contrast(first) if shared else "treatment - control, as named below")]
    if len({one.outcome for one in analyses}) == 1 and first.outcome != "value":
        facts.append(("Outcome", first.outcome))
    facts.append(("Question", question(first)))
    if first.adjust != "none":
        facts.append(
            ("Adjusted p", f"{_ADJUSTMENTS[first.adjust]}, over the {len(analyses)} analyses")
        )
    return f"{source}: {len(analyses)} analyses", facts


def question(result: Comparison | Location) -> str:
    asked = {
        "two-sided": "do the curves differ? Two-sided",
        "greater": "is the treatment higher? One-sided",
        "less": "is the treatment lower? One-sided",
    }
    return f"{asked[result.alternative]}, alpha = {result.alpha:g}"


def data_used(about: Analysis) -> str:
    dropped = f" ({len(about.dropped_subjects):,} unpaired left out)" * bool(about.dropped_subjects)
    missing = f", {about.missing_fraction:.1%} missing" * bool(about.missing_fraction)
    return f"{about.n_pairs:,} pairs{dropped}, {counted(about.n_times, 'time')}{missing}"


def smoothing_used(smoothing: Smoothing, brief: bool = False) -> str:
    if smoothing.n_components is None:
        return "unsmoothed" if brief else "none"
    text = f"{smoothing.method.upper()}, {counted(smoothing.n_components, 'component')}"
    return (
        text if brief or smoothing.pve is None else f"{text}, {smoothing.pve:.1%} of the variance"
    )


def interval(effect: Effect) -> str:
    if effect.ci_low is None:
        return "too few pairs"
    return f"{size_text(effect.ci_low)} to {size_text(effect.ci_high)}"


def level(effect: Effect) -> str:
    return f"{effect.level * 100:g}% CI"


def effect_with_interval(effect: Effect) -> str:
    return f"{size_text(effect.estimate)} ({level(effect)}: {interval(effect)})"


def sketch_line(sketch: Sketch, screen: Screen, width: int) -> str:
    """The mean difference as bars, at most `width` of them."""
    bars = "▁▂▃▄▅▆▇█" if screen.unicode else "_.:-=+*#"
    means = _shrunk(sketch, width)
    low, high = _extremes(means)
    return "".join(
        " " if math.isnan(mean) else bars[round((mean - low) / ((high - low) or 1) * 7)]
        for mean in means
    )


def sketch_facts(sketch: Sketch, screen: Screen) -> list[tuple[str, str]]:
    if not screen.terminal:
        return []
    low, high = map(size_text, _extremes(sketch.means))
    return [
        ("Difference", sketch_line(sketch, screen, len(sketch.means))),
        ("", f"the mean, from time {sketch.start} to {sketch.end}; lowest {low}, highest {high}"),
    ]


def _shrunk(sketch: Sketch, width: int) -> list[float]:
    step = math.ceil(len(sketch.means) / width)
    stretches = (sketch.means[start : start + step] for start in range(0, len(sketch.means), step))
    return [sum(stretch) / len(stretch) for stretch in stretches]


def _extremes(means: Sequence[float]) -> tuple[float, float]:
    known = [mean for mean in means if not math.isnan(mean)] or [0.0]
    return min(known), max(known)
