"""The least p-value that a design claims is the one that the clearest data reach."""

import pytest

from pairfn_cli import compare
from pairfn_cli.inference.nulls import min_pairs, smallest_p
from tests.support import crossover_frame, grouped_frame, read_case

GROUPS = {
    sizes: grouped_frame(sizes, [0, 50, 100][: len(sizes)])[0] for sizes in [(3, 4), (2, 2, 3)]
}
THREE = crossover_frame(["ABC"] * 3, effect=50, period_effect=0).drop(columns="period")
CLEAREST = {
    "pairs": (THREE[THREE.condition != "C"], {"control": "A"}),
    "two groups": (GROUPS[3, 4], {"between": "arm=a,b"}),
    "three groups": (GROUPS[2, 2, 3], {"between": "arm"}),
    "conditions": (THREE, {"overall": True}),
}
DIRECTED = ("pairs", "two groups")


@pytest.mark.parametrize(
    ("design", "alternative"),
    [*((name, "two-sided") for name in CLEAREST), *((name, "greater") for name in DIRECTED)],
)
def test_the_floor_is_reached(design, alternative):
    frame, options = CLEAREST[design]
    floor = read_case(frame, **options).design.smallest_p("sdrt", alternative)
    [result] = compare(frame, alternative=alternative, **options)
    assert floor == pytest.approx(result.p_value, abs=0 if design != "three groups" else 0.02)


def test_where_conditions_cannot_all_change_places():
    lacking = THREE[(THREE.subject != "s1") | (THREE.condition != "C")]
    assert read_case(lacking, overall=True).design.smallest_p("sdrt", "two-sided") == 1 / (2 * 36)
    orders = crossover_frame(["ABC", "BCA", "CAB", "AB", "BA"])
    design = read_case(orders, overall=True, period="period").design
    assert design.smallest_p("sdrt", "two-sided") == 1 / (6 * 2)


def test_pairs_that_agree_do_not_count():
    frame, options = CLEAREST["pairs"]
    assert read_case(frame, **options).design.smallest_p("sdrt", "greater", n_zero=1) == 1 / 4


@pytest.mark.parametrize("alternative", ["two-sided", "less"])
@pytest.mark.parametrize("alpha", [0.2, 0.05, 0.001])
def test_the_fewest_pairs_are_just_enough(alpha, alternative):
    n = min_pairs(alpha, alternative)
    assert smallest_p(n, alternative) <= alpha < smallest_p(n - 1, alternative)
    assert smallest_p(0, alternative) == 1
