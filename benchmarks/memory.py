"""Peak memory and time at 1 GB of input, beside 100 MB."""

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from measuring import Bench, Row, shell

# In a fresh process, since a child starts with its parent's peak.
_PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1], shell=True, check=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)
_CASES = (
    ("RSF gathers from a file", "sfhushfx < {}-gathers.rsf"),
    ("RSF gathers from a pipe", "sfhushconvert < {}-gathers.rsf | sfhushfx"),
    ("SEG-Y line from a file", "sfhushfx key=none < {}.sgy"),
    ("SEG-Y line from a pipe", "cat {}.sgy | sfhushfx key=none"),
    ("RSF cube, `dim=3`", "sfhushfx dim=3 lenf=1 < {}-gathers.rsf"),
)


def growth(bench: Bench) -> Iterator[Row]:
    for name, copies in {"small": 1, "large": 10}.items():
        shell(f"for k in $(seq {copies}); do cat {bench.survey}@; done > {name}.bin")
        Path(f"{name}-gathers.rsf").write_text(
            f'n1=1000 d1=0.004 n2=240 n3={100 * copies} data_format="native_float" in="{name}.bin"'
        )
        shell(f"sfhushconvert format=segy < {name}-gathers.rsf > {name}.sgy")
    for what, command in _CASES:
        (small, short), (large, long) = (cost(command.format(size)) for size in ("small", "large"))
        yield (
            f"1 GB: {what}",
            f"{large:.0f} MB, {long:.3g} s",
            "100 MB",
            f"{small:.0f} MB, {short:.3g} s",
            f"{large / small:.2f} times the memory, {long / short:.1f} the time",
        )


def network_growth(bench: Bench) -> Iterator[Row]:
    shell(f"sfhushwindow n=1000,240,10 < {bench.survey} > tenth.rsf")
    small, large = (cost(f"sfhush passes=1 < {name}")[0] for name in ("tenth.rsf", bench.survey))
    growth = f"{large / small:.2f} times the memory"
    yield "`sfhush passes=1`, survey", f"{large:.0f} MB", "a tenth of it", f"{small:.0f} MB", growth


def cost(command: str) -> tuple[float, float]:
    """The peak memory of its largest process in MB, and its seconds."""
    start = time.perf_counter()
    peak = subprocess.check_output([sys.executable, "-c", _PEAK, f"{command} | cat > /dev/null"])
    return int(peak) / (2**20 if sys.platform == "darwin" else 2**10), time.perf_counter() - start
