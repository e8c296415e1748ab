"""Draw the pictures of figures.md, each by the command that stands above it. See `make docs`."""

import re
import shlex
from contextlib import suppress
from pathlib import Path

from PIL import Image

from pairfn_cli.cli.main import main

DOCS = Path(__file__).parent
EXAMPLE = re.compile(r"```sh\npairfn ([^`]*) -o \S+\n```\n\n!\[[^\]]*\]\((\S+)\)")
SCREEN_DPI = 130
N_COLOURS = 128  # which keeps the files small

for command, name in EXAMPLE.findall((DOCS / "figures.md").read_text()):
    picture = DOCS / name
    picture.unlink(missing_ok=True)
    words = shlex.split(command.replace("\\\n", " "))
    with suppress(SystemExit):  # after a failure, there is no picture to open
        main([*words, "--quiet", f"--dpi={SCREEN_DPI}", "-o", str(picture)])
    reduced = Image.open(picture).convert("RGB").quantize(N_COLOURS, Image.Quantize.FASTOCTREE)
    reduced.save(picture, optimize=True)
