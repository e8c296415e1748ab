"""Error rates and power of all that pairfn adds to the paper. Each part also runs alone."""

import subprocess
import sys

if __name__ == "__main__":
    for part in (
        "designs",
        "rough",
        "models",
        "effects",
        "tables",
        "dropout",
        "incomplete",
        "classical",
        "regions",
        "pilots",
    ):
        subprocess.check_call([sys.executable, "-m", f"benchmarks.{part}"])
