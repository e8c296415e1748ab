"""The grammar of --model, and the options that do not go with it."""

import pytest

from pairfn_cli import UsageError, compare
from pairfn_cli.settings.formula import Formula
from tests.design.gait import FRAME


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("b*a + c", "b a c b:a"),
        ("a*b*c", "a b c a:b a:c b:c a:b:c"),
        ("(a + b) * factor(c)", "a b c a:c b:c"),
        ("b:a + a + b + a", "a b b:a"),
        ("y ~ (a + C(b) + as.factor(c))^2", "a b c a:b a:c b:c"),
        ("~ (a + b + c)**3", "a b c a:b a:c b:c a:b:c"),
        ("`x+y` * slope(`a``b`)", "x+y a`b x+y:a`b"),
    ],
)
def test_the_grammar(text, terms):
    assert " ".join(map(":".join, Formula.parse(text, "--model").terms)) == terms


@pytest.mark.parametrize(
    "options",
    [
        *(
            {"model": text}
            for text in (
                "",
                "a +",
                "a:b",
                "(a",
                "log(y) ~ a",
                "a + (1|id)",
                "log(a)",
                "a - b",
                "a^2",
            )
        ),
        {"model": "factor(a) + slope(a)"},
        {"model": "a", "covariate": "a"},
        {"model": "a", "between": "b"},
        {"model": "y ~ a", "value": "z"},
        {"model": "a", "contrasts": "b"},
        {"model": "a * b", "contrasts": "a + b"},
        {"contrasts": "a"},
        {"model": "a", "method": "omnibus"},
        {"covariate": "a", "against": 0},
    ],
)
def test_usage_errors(options):
    with pytest.raises(UsageError):
        compare(FRAME, **options)
