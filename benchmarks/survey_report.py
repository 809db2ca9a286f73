"""The HTML report: its time beside the denoising that it checks, its size and its memory."""

from collections.abc import Iterator
from pathlib import Path

from measuring import Bench, Row, shell, timed
from memory import cost

# The survey's samples, read as: many narrow gathers, shots, and one long line.
_SHAPES = {
    "5000 gathers of 24 by 200": "n1=200 n2=24 n3={gathers}",
    "100 gathers of 240 by 1000": "n1=1000 n2=240 n3={shots}",
    "a line of 24000 by 1000": "n1=1000 n2={traces}",
}
_REPORT = "sfhushqc < noisy.rsf denoised=denoised.rsf format=html output=report.html"


def report(bench: Bench) -> Iterator[Row]:
    shell(f"sfhushfx < {bench.survey} > filtered.rsf")
    for name, binary in {"noisy": f"{bench.survey}@", "denoised": "filtered.rsf@"}.items():
        shell(f"ln -f {binary} {name}1.bin")
        shell(f"for k in $(seq 10); do cat {binary}; done > {name}10.bin")
    for what, shape in _SHAPES.items():
        _write_headers(shape, 1)
        small, seconds = cost(_REPORT)
        denoising = cost("sfhush passes=1 < noisy.rsf")[1]
        yield timed(f"Report on {what}", seconds, "`sfhush passes=1`", denoising)
        _write_headers(shape, 10)
        large, _ = cost(_REPORT)
        growth = f"{large / small:.2f} times the memory"
        yield "Memory at ten times that", f"{large:.0f} MB", "once", f"{small:.0f} MB", growth
        size = Path("report.html").stat().st_size / 1e6
        yield "Its page", f"{size:.1f} MB", "the limit", "20 MB", f"{size / 20:.0%} of it"


def _write_headers(shape: str, copies: int) -> None:
    axes = shape.format(gathers=5000 * copies, shots=100 * copies, traces=24000 * copies)
    for name in ("noisy", "denoised"):
        Path(f"{name}.rsf").write_text(
            f'{axes} d1=0.004 data_format="native_float" in="{name}{copies}.bin"'
        )
