"""Descriptions that the tables, the figures and the page share."""

from collections.abc import Callable, Sequence

from pairfn_cli.common.notices import counted, describe_analysis, listing
from pairfn_cli.reporting import questions
from pairfn_cli.reporting.text import p_text, size_text
from pairfn_cli.results import (
    Analysis,
    Comparison,
    Contribution,
    Effect,
    Location,
    Preparation,
    Smoothing,
    contrast,
)

NOT_PROOF = "which does not show that there is none"
ADJUSTMENTS = {"holm": "Holm", "bh": "Benjamini-Hochberg"}

Fact = tuple[str, str]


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


def opening_facts(result: Comparison | Location) -> list[Fact]:
    facts = [questions.contrast_fact(result), ("Question", questions.question(result))]
    facts.append(("Data", data_used(result)))
    if result.design.sizes:
        facts.append(("Groups" if result.design.kind == "groups" else "Sequences", sizes(result)))
    return facts + preparation_facts([result])


def batch_heading(analyses: Sequence[Comparison | Location]) -> tuple[str, list[Fact]]:
    """The title and the facts that hold for all of several analyses."""
    first, files = analyses[0], {one.file for one in analyses}
    source = describe_analysis(first.file) if len(files) == 1 else counted(len(files), "file")
    shared = len(set(map(contrast, analyses))) == 1
    named = "treatment - control, " * all(one.control for one in analyses) + "as named below"
    facts = [questions.contrast_fact(first) if shared else ("Contrast", named)]
    if len({one.outcome for one in analyses}) == 1 and first.outcome != "value":
        facts.append(("Outcome", first.outcome))
    facts.append(("Question", questions.question(analyses[-1])))
    facts += preparation_facts(analyses)
    if first.adjust != "none":
        facts.append(("Adjusted p", f"{ADJUSTMENTS[first.adjust]}, over {family(analyses)}"))
    return f"{source}: {len(analyses)} analyses", facts


def family(analyses: Sequence[Analysis]) -> str:
    overall = sum(one.design.kind == "overall" for one in analyses)
    if 0 < overall < len(analyses):
        apart = (
            "the overall test stands apart"
            if overall == 1
            else "the overall tests form another family"
        )
        return f"the {counted(len(analyses) - overall, 'pair')} of conditions; {apart}"
    return f"the {len(analyses)} analyses"


def subjects_used(about: Analysis) -> str:
    return counted(about.n_pairs, "pair" if about.design.kind == "paired" else "subject")


def data_used(about: Analysis) -> str:
    dropped = f" ({len(about.dropped_subjects):,} more left out)" * bool(about.dropped_subjects)
    missing = f", {about.missing_fraction:.1%} missing" * bool(about.missing_fraction)
    return f"{subjects_used(about)}{dropped}, {counted(about.n_times, 'time')}{missing}"


def sizes(about: Analysis) -> str:
    return listing(f"{name} ({size})" for name, size in about.design.sizes.items())


def preparation_facts(analyses: Sequence[Analysis]) -> list[Fact]:
    each = [preparation_steps(one.preparation) for one in analyses]
    steps = dict.fromkeys(step for own in each for step in own)
    said = [step + " (in some)" * any(step not in own for own in each) for step in steps]
    return [("Prepared", "; ".join(said))] if said else []


def preparation_steps(done: Preparation) -> list[str]:
    column, _, levels = (done.change or "").partition("=")
    over = f" over {' and '.join(done.averaged_over)}" * bool(done.averaged_over)
    aligned = {
        "start": "timed from each curve's start",
        "percent": "interpolated to 0-100% of each curve",
    }
    steps = [
        (done.where, f"rows with {', '.join(done.where)}"),
        (done.time_labels, f"times named {','.join(done.time_labels)}"),
        (done.paired_by_position, "paired by position"),
        (done.align, aligned.get(done.align or "")),
        (done.baseline, f"each curve's mean over {done.baseline} subtracted"),
        (done.window, f"times {done.window} kept"),
        (
            done.bin,
            "nearby times merged" if done.bin == "auto" else f"averaged in bins of {done.bin}",
        ),
        (done.duplicates, f"{done.duplicates} of repeated curves{over}"),
        (done.change, f"change in {column} from {levels.replace(',', ' to ')}"),
        (done.circular, f"differences wrapped at a turn of {done.circular or 0:g}"),
    ]
    return [str(step) for taken, step in steps if taken]


def smoothing_used(smoothing: Smoothing, brief: bool = False) -> str:
    if smoothing.n_components is None:
        return "unsmoothed" if brief else "none"
    text = f"{smoothing.method.upper()}, {counted(smoothing.n_components, 'component')}"
    return (
        text if brief or smoothing.pve is None else f"{text}, {smoothing.pve:.1%} of the variance"
    )


def interval(effect: Effect) -> str:
    if effect.ci_low is None:
        return "too few subjects"
    return f"{size_text(effect.ci_low)} to {size_text(effect.ci_high)}"


def level(effect: Effect) -> str:
    return f"{effect.level * 100:g}% CI"


def effect_with_interval(result: Comparison) -> str:
    effect, unit = result.effect, f" {result.unit}" * bool(result.unit)
    return f"{size_text(effect.estimate)}{unit} ({level(effect)}: {interval(effect)})"


def effect_facts(result: Comparison) -> list[Fact]:
    facts = []
    if result.effect.estimate is not None:
        facts.append(("Effect", f"{effect_with_interval(result)}, averaged over time"))
    if result.effect.cohen_d is not None:
        facts.append(("Cohen's d", d_text(result.effect.cohen_d)))
    if period := result.period_effect:
        size = f"{size_text(period.estimate)}, later - earlier (p = {p_text(period.p_value)})"
        facts.append(("Period", size))
    return facts + outcome_facts(result.outcomes)


def outcome_facts(outcomes: Sequence[Contribution]) -> list[Fact]:
    parts = (
        f"{one.outcome} {size_text(one.mean_difference)} (d = {d_text(one.cohen_d)})"
        for one in outcomes
    )
    return (
        [("Outcomes", f"{', '.join(parts)}; time averages, as description only")]
        if outcomes
        else []
    )


def d_text(cohen_d: float | None) -> str:
    return (
        "-" if cohen_d is None else f"{cohen_d:+.2f}" if abs(cohen_d) < 100 else f"{cohen_d:+.0e}"
    )
