"""The scan against a plain loop, clusters against MNE, and single precision against double."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from pairfn_cli import compare, locate
from pairfn_cli.inference.scan import scan
from pairfn_cli.inference.statistics import SumStatistic
from pairfn_cli.settings.analysis import InferenceSettings
from tests.support import curves, grouped_frame, long_frame, read_case


def windows(n_times):
    found, width = [], 1
    while width < n_times:
        starts = {*range(0, n_times - width + 1, max(1, width // 4)), n_times - width}
        found.append([(start, start + width) for start in sorted(starts)])
        width *= 2
    return [*found, [(0, n_times)]]


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize(("n_times", "missing"), [(1, 0), (16, 0), (43, 0.2)])
def test_every_window_equals_enumeration(alternative, n_times, missing):
    values = curves(n=8, n_times=n_times, shift=np.linspace(-2, 2, n_times), missing=missing)
    flipped = np.array(list(product([1, -1], repeat=8)))[:, :, None] * np.nan_to_num(
        values[1] - values[0]
    )
    turn = {"two-sided": np.abs, "greater": np.positive, "less": np.negative}[alternative]
    by_width = [
        np.array(
            [
                turn(stats.ttest_1samp(flipped[..., a:b].sum(axis=2), 0, axis=1).statistic)
                for a, b in own
            ]
        )
        for own in windows(n_times)
    ]
    maxima = [t.max(axis=0) for t in by_width]
    least = np.min([(own >= own[:, None] - 1e-9).mean(axis=1) for own in maxima], axis=0)
    expected = [
        np.mean(least <= np.mean(own >= size - 1e-9))
        for t, own in zip(by_width, maxima, strict=True)
        for size in t[:, 0]
    ]

    frame = long_frame(values)
    found = scan(read_case(frame).design.observed(InferenceSettings(alternative=alternative)))
    assert list(zip(found.start, found.stop, strict=True)) == [
        one for own in windows(n_times) for one in own
    ]
    assert found.p_adjusted.tolist() == expected
    call = {"method": "scan", "alternative": alternative, "control": "control"}
    assert compare(frame, **call)[0].p_value == locate(frame, **call)[0].p_value == min(expected)


def test_regions_keep_their_directions_and_points_stay_those_of_max_t():
    values = curves(n=14, n_times=40, shift=np.repeat([0, 4, -4, 0, 0], 8))
    frame, differences = long_frame(values), values[1] - values[0]
    [result] = locate(frame, method="scan")
    assert [(one.start, one.end, one.direction) for one in result.regions] == [
        (8, 15, "higher"),
        (16, 23, "lower"),
    ]
    assert result.points == locate(frame)[0].points
    averages = differences[:, 8:16].mean(axis=1)
    assert result.regions[0].cohen_d == pytest.approx(averages.mean() / averages.std(ddof=1))
    assert [one.cohen_d for one in result.points] == pytest.approx(
        differences.mean(axis=0) / differences.std(axis=0, ddof=1)
    )
    [lower] = locate(frame, method="scan", alternative="less", control="control")
    assert {one.direction for one in lower.regions} == {"lower"}


@pytest.mark.parametrize("seed", range(3))
def test_clusters_against_mne(seed):
    mne_stats = pytest.importorskip("mne.stats")
    values = curves(n=9, n_times=40, seed=seed, shift=np.repeat([0, 1.6, 0, -1.2, 0], 8))
    _, clusters, p_values, _ = mne_stats.permutation_cluster_1samp_test(
        values[1] - values[0], n_permutations=2**9, verbose="error"
    )
    theirs = sorted(
        (own[0][0], own[0][-1], p) for own, p in zip(clusters, p_values, strict=True) if p <= 0.5
    )
    [result] = locate(long_frame(values), method="cluster", alpha=0.5)
    assert theirs
    assert [(one.start, one.end) for one in result.regions] == [own[:2] for own in theirs]
    # MNE walks half of the flips and counts the observed one apart, which can shift p by one flip.
    assert [one.p_value for one in result.regions] == pytest.approx(
        [own[2] for own in theirs], abs=1.01 / 256
    )


@pytest.mark.parametrize("options", [{}, {"between": "arm"}])
def test_screening_in_single_precision_changes_nothing(monkeypatch, options):
    frame, _, _ = grouped_frame((5, 5, 5), (0, 0.3, 0.6), n_times=900)
    frame["value"] = frame.value.round()  # many ties

    def found():
        return [
            locate(frame, method=method, flips=499, **options)[0] for method in ("max-t", "scan")
        ]

    screened = found()
    monkeypatch.setattr("pairfn_cli.inference.flipped_scores._UNSCREENED", 10**9)
    for one, other in zip(screened, found(), strict=True):
        assert one.p_value == other.p_value
        assert [own.p_adjusted for own in one.points] == [own.p_adjusted for own in other.points]


def test_ranks_summed_in_single_precision_are_exact():
    generator = np.random.default_rng(0)
    ranks = generator.integers(1, 20_000, (3, 9_000)) / 2
    signs = np.column_stack([np.ones(9_000), generator.choice([-1, 1], 9_000)])
    energy = SumStatistic().energy(ranks[:, None], None)(signs)
    assert energy.tolist() == ((ranks @ signs) ** 2).sum(axis=0).tolist()


def test_threads_change_nothing(monkeypatch):
    frame = long_frame(curves(n=20, n_times=30, shift=0.3))
    alone = (
        compare(frame, method="omnibus,scan"),
        locate(frame)[0].p_value,
        locate(frame, method="cluster")[0].p_value,
    )
    monkeypatch.setattr("pairfn_cli.common.cores._MIN_SIZE_FOR_THREADS", 0)
    monkeypatch.setattr("pairfn_cli.common.cores.usable_cores", lambda: 3)
    assert (
        compare(frame, method="omnibus,scan"),
        locate(frame)[0].p_value,
        locate(frame, method="cluster")[0].p_value,
    ) == alone
