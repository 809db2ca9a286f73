"""Prints every benchmark as a Markdown table, or those named. Keep the machine quiet.

python benchmarks/run.py [--data FOLDER] [name ...]
"""

import argparse
import contextlib
import os
import sys
import tempfile
from pathlib import Path

import cubes
import harm
import memory
import networks
import prestack
import quality
import speed
import survey_report
from measuring import Bench

BENCHMARKS = {
    "survey": speed.survey,
    "convert": speed.convert,
    "workers": speed.workers,
    "section": speed.section,
    "start": speed.start,
    "mssa": speed.mssa,
    "step": networks.dip_step,
    "search": networks.search,
    "torch": networks.outside_torch,
    "axis": speed.third_axis,
    "together": speed.together,
    "memory": memory.growth,
    "network-memory": memory.network_growth,
    "report": survey_report.report,
    "harm": harm.harm,
    "cubes": cubes.gains,
    "cube-peers": cubes.peers,
    "classical-cubes": quality.classical_cubes,
    "passes": speed.passes,
    "prestack": prestack.prestack,
    "leakage": quality.leakage,
    "dip": quality.dip_seeds,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="name", help=", ".join(BENCHMARKS))
    parser.add_argument("--data", type=Path, help="a folder of the book's public data")
    args = parser.parse_args()
    if unknown := set(args.names) - set(BENCHMARKS):
        parser.error(f"no benchmark is called {', '.join(sorted(unknown))}")
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    os.environ["DATAPATH"] = "./"
    bench = Bench(args.data and args.data.resolve())
    print("| Benchmark | Ours | Beside | Its figure | Ratio or gain |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name in args.names or BENCHMARKS:
            for row in BENCHMARKS[name](bench):
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
