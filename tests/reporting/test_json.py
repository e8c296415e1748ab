"""JSON is laid out exactly as the standard library would lay it out."""

import json
import math

import pytest

from pairfn_cli import locate
from pairfn_cli.reporting.export.machine import json_bytes
from tests.support import SAMPLES


def test_the_text_is_that_of_json_dumps():
    envelope = locate(SAMPLES / "flight.csv").to_dict()
    envelope['odd "µ"\n'] = [[], {}, [[1, None], {"a": ",\n ]", 2: ()}], (True, 1e-300), "}"]
    envelope["tables"] = [[{"a": "},\n        {"}, {"a": "}"}], [{"a": 1}, {}], [{"a": 1}]]
    assert json_bytes(envelope).decode() == json.dumps(envelope, indent=2) + "\n"


def test_a_number_that_json_cannot_hold_is_refused():
    with pytest.raises(ValueError, match="not JSON compliant"):
        json_bytes({"points": [{"time": math.nan}]})
