"""How long a small file that unpacks to 6 GB takes to be refused, with memory capped at 6 GB."""

import bz2
import gzip
import lzma
import resource
import subprocess
import tempfile
import time
from pathlib import Path

import pyarrow as pa

from benchmarks.measure import PAIRFN, check

ROWS = b"s01,control,0,1.0000\n" * 3_000_000
CAP = 6_000_000_000
PACKERS = {
    "gzip": gzip.compress,
    "zstd": lambda data: pa.compress(data, "zstd", asbytes=True),
    "xz": lambda data: lzma.compress(data, preset=1),
    "bzip2": bz2.compress,
}


def cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, pack in PACKERS.items():
            path = Path(folder) / name
            path.write_bytes(
                pack(b"subject,condition,time,value\n") + pack(ROWS) * (CAP // len(ROWS) + 1)
            )
            start = time.perf_counter()
            said = subprocess.run(
                [PAIRFN, "test", path], preexec_fn=cap_memory, capture_output=True
            )
            if b"more than the limit" not in said.stderr:
                raise SystemExit(said.stderr.decode())
            size = f"{name}, {path.stat().st_size / 1e6:.1f} MB"
            check(f"seconds to refuse {size}", time.perf_counter() - start, most=30)


if __name__ == "__main__":
    main()
