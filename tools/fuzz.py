"""Fuzz one of our parsers with atheris, which `pip install atheris` provides.

    python tools/fuzz.py rsf|segy|par|model FOLDER [libFuzzer's options]

It runs for ten minutes. FOLDER keeps the corpus, and any input that failed, was slow or took too
much memory. The targets are in tests/fuzz_targets.py.
"""

import importlib
import re
import sys
from pathlib import Path

LIMITS = ["-max_total_time=600", "-timeout=20", "-rss_limit_mb=1024", "-max_len=16384"]
EXTREMES = "0 -1 2000000000 33554432 1e308 1e-320 3.0 nan inf Infinity null true [ { n9= o3="


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    _, name, folder, *options = sys.argv
    atheris = importlib.import_module("atheris")
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    corpus = Path(folder, name)
    corpus.mkdir(parents=True, exist_ok=True)
    if name == "model":
        importlib.import_module("torch")  # before atheris would instrument it
    with atheris.instrument_imports(include=["sfhush"]):
        target, seeds = importlib.import_module("fuzz_targets").TARGETS[name]
        for number, seed in enumerate(seeds):
            (corpus / f"seed{number}").write_bytes(seed)
            target(seed)  # which imports the rest
    # Regular expressions give atheris no feedback, so it is told the words that matter.
    words = {
        *EXTREMES.split(),
        *re.findall(r"[A-Za-z_]\w*=?", b" ".join(seeds).decode("latin-1"), re.A),
    }
    Path(f"{corpus}.words").write_text("".join(f'"{word[:30]}"\n' for word in sorted(words)))
    arguments = [
        *LIMITS,
        f"-dict={corpus}.words",
        f"-artifact_prefix={corpus}-",
        "-print_final_stats=1",
        *options,
    ]
    atheris.Setup([sys.argv[0], *arguments, str(corpus)], target)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
