"""JSON holds what the standard library would write, in the same layout."""

import json
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pairfn_cli import locate
from pairfn_cli.reporting.export.machine import json_bytes
from tests.support import SAMPLES

NUMBER = re.compile(r"(?<= )-?\d[\d.e+-]*(?=,?\n)")


@pytest.mark.parametrize("label", ['odd "µ"\n', "\x1b\x7f\x9b\u202e😀", "caf\udce9.csv", "NaN"])
def test_the_text_is_that_of_json_dumps_but_for_the_spelling_of_numbers(label):
    envelope = locate(SAMPLES / "flight.csv").to_dict()
    envelope[label] = [[], {}, [[1, None], {"a": ",\n ]", 2: ()}], (True, 1e-300), label]
    text = json_bytes(envelope).decode("ascii")
    assert json.loads(text) == json.loads(json.dumps(envelope))
    assert NUMBER.sub("0", text) == NUMBER.sub("0", json.dumps(envelope, indent=2) + "\n")


@given(st.floats(allow_nan=False, allow_infinity=False) | st.integers())
def test_every_number_is_read_back_exactly(number):
    assert repr(json.loads(json_bytes({"p": number}))["p"]) == repr(number)


@pytest.mark.parametrize("number", [math.nan, math.inf, -math.inf])
def test_a_number_that_json_cannot_hold_is_refused(number):
    with pytest.raises(ValueError, match="not JSON compliant"):
        json_bytes({"points": [{"time": number}]})
