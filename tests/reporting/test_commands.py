"""The commands that reports print."""

import subprocess

import numpy as np
import pytest

from pairfn_cli import compare
from pairfn_cli.common.shell import command_line
from pairfn_cli.settings.reading import InputSettings
from tests.reading.saved import FRAME
from tests.support import save


@pytest.mark.parametrize("name", ["heart\nrate", "hr, left", "-hr", "o'clock; $(x)"])
def test_a_reported_command_can_be_pasted(pairfn, tmp_path, name):
    frame = FRAME.rename(columns={"value": name}).assign(other=1, **{f"{name} site": name})
    options = {
        "value": [name],
        "where": {f"{name} site": name},
        "window": (np.int64(0), np.float32(2.5)),
    }
    line = command_line("test", [save(tmp_path, frame)], InputSettings(**options).changed())
    words = subprocess.check_output(["bash", "-c", f"printf '%s\\0' {line}"], text=True).split(
        "\0"
    )[1:-1]
    assert (
        pairfn(*words, "--json").results[0]["effect"]["estimate"]
        == compare(frame, **options)[0].effect.estimate
    )
