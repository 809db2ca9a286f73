"""Tiny files, made without the package's own writers, and ways to run the programs."""

import io
import os
import re
import shutil
import struct
import subprocess
import sys
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from sfhush.cli.run import run_program
from sfhush.programs import load

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
BIN = Path(sys.executable).parent
MARKER = b"\x0c\x0c\x04"
RSFROOT = Path(
    os.environ.get("RSFROOT") or Path(shutil.which("sfin") or "/no/such/file").parents[1]
)

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")
needs_madagascar = pytest.mark.skipif(
    not (RSFROOT / "bin/sfin").exists(), reason="Madagascar is not installed"
)


@dataclass
class Done:
    status: int
    out: bytes
    err: str

    @property
    def data(self):
        assert self.status == 0, self.err
        return from_rsf(self.out)

    @property
    def keys(self):
        return rsf_keys(self.out)

    def failed(self, *causes):
        """One line that names the program and every cause, and status 1."""
        assert self.status == 1, self.err
        assert re.fullmatch(r"sfhush\w*: [^\n]+\n", self.err), self.err
        assert all(cause in self.err for cause in causes), self.err
        return True


def run(command, data=b"", *, pipe=False, to=None):
    """In this process. Stdin is a file unless `pipe`; stdout is a pipe unless sent `to` a file."""
    name, *words = command.split() if isinstance(command, str) else map(str, command)
    data = to_rsf(data) if isinstance(data, np.ndarray) else data
    err, chunks, threads = io.StringIO(), [], []

    def drain(descriptor):
        with open(descriptor, "rb") as file:
            chunks.append(file.read())

    def feed(descriptor):
        try:
            with open(descriptor, "wb") as file:
                file.write(data)
        except BrokenPipeError:
            pass

    def connect(work, end):
        ends = os.pipe()
        threads.append(threading.Thread(target=work, args=(ends[end],)))
        threads[-1].start()
        return ends[1 - end]

    with tempfile.TemporaryDirectory() as folder:
        source = (
            data if isinstance(data, Path) else connect(feed, 1) if pipe else Path(folder, "in")
        )
        if isinstance(data, bytes) and not pipe:
            source.write_bytes(data)
        with (
            open(source, "rb") as stdin,
            open(to or connect(drain, 0), "wb", buffering=0) as stdout,
        ):
            status = run_program(load(name), words, stdin, stdout, err)
        for thread in threads:
            thread.join()
    return Done(status, b"".join(chunks), err.getvalue())


def environment(**extra):
    path = os.pathsep.join([str(BIN), os.environ["PATH"], str(RSFROOT / "bin")])
    return {**os.environ, "PATH": path, **extra}


def shell(command, data=b"", **extra):
    """In real processes, with Madagascar on the path if it is installed."""
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        input=data,
        capture_output=True,
        env=environment(**extra),
    )
    return Done(done.returncode, done.stdout, done.stderr.decode())


def to_rsf(data, extra=""):
    axes = " ".join(f"n{k}={n}" for k, n in enumerate(data.shape[::-1], 1))
    header = f'{axes} d1=0.004 o1=0 d2=1 o2=0 data_format="native_float" {extra} in="stdin"\n\n'
    return header.encode() + MARKER + data.astype("f4").tobytes()


def rsf_keys(stream):
    text = stream.partition(MARKER)[0].decode(errors="replace")
    return {
        key: value.strip('"')
        for key, value in re.findall(r'(\w+)=("[^\n]*"|\S*)', re.sub(r'" +(?=\w+=)', '"\n', text))
    }


def from_rsf(stream):
    stream = stream.read_bytes() if isinstance(stream, Path) else stream
    keys = rsf_keys(stream)
    raw = stream.partition(MARKER)[2] if keys["in"] == "stdin" else Path(keys["in"]).read_bytes()
    kinds = {
        "float": "f4",
        "int": "i4",
        "complex": "c8",
        "short": "i2",
        "uchar": "u1",
        "double": "f8",
    }
    shape = [int(keys.get(f"n{k}", 1)) for k in range(9, 0, -1)]
    while len(shape) > 2 and shape[0] == 1:
        shape.pop(0)
    return np.frombuffer(raw, kinds[keys["data_format"].split("_")[1]]).reshape(shape)


def saved(name, data):
    path = Path(name).absolute()
    path.write_bytes(to_rsf(data) if isinstance(data, np.ndarray) else data)
    return path


_TRACE_FIELDS = {
    "fldr": (8, "i"), "cdp": (20, "i"), "offset": (36, "i"), "delrt": (108, "h"), "ns": (114, "H"),
    "dt": (116, "H"), "iline": (188, "i"), "xline": (192, "i"), "tscalar": (214, "h"),
    "sx": (72, "i"), "gx": (80, "i"), "gy": (84, "i"), "tracf": (12, "i"), "ep": (16, "i"),
    "trid": (28, "h"), "trwf": (168, "h"),
}  # fmt: skip


def to_segy(data, order=">", code=5, binary=(), extended=b"", head=True, **keys):
    """`binary` holds (offset, struct code, value); `keys` are trace header values."""
    start = bytearray(b"\x40" * 3200 + bytes(400))
    fields = [(3216, "H", 4000), (3220, "H", data.shape[1] % 65536), (3224, "H", code), *binary]
    for offset, kind, value in fields:
        struct.pack_into(order + kind, start, offset, value)
    parts = [bytes(start) + extended] if head else []
    keys = {"ns": data.shape[1] % 65536, "dt": 4000} | keys
    for number, trace in enumerate(data):
        header = bytearray(240)
        header[232:240] = b"unassign"
        for key, values in keys.items():
            offset, kind = _TRACE_FIELDS[key]
            struct.pack_into(
                order + kind, header, offset, int(np.broadcast_to(values, len(data))[number])
            )
        parts += [
            header,
            trace.astype(order + {1: "u4", 3: "i2", 5: "f4", 6: "f8"}[code]).tobytes(),
        ]
    return b"".join(parts)


def segy_parts(stream, samples, order=">"):
    """The file header, trace headers and samples of a plain IEEE file."""
    records = np.frombuffer(stream, np.uint8, offset=3600).reshape(-1, 240 + 4 * samples)
    return stream[:3600], records[:, :240].tobytes(), records[:, 240:].copy().view(order + "f4")


def events(traces=48, samples=96, dips=(0.0, 0.6, -0.4)):
    """Straight Ricker events, at unit RMS."""
    x, t = np.ogrid[:traces, :samples]
    section = 0
    for number, dip in enumerate(dips, 1):
        centre = samples * number / (len(dips) + 1) + dip * (x - traces / 2)
        phase = (np.pi * 0.08 * (t - centre)) ** 2
        section = section + (1 - 2 * phase) * np.exp(-phase)
    return (section / np.sqrt(np.mean(section**2))).astype("f4")


def noisy(clean, sigma=1.0, seed=0):
    return (clean + sigma * np.random.default_rng(seed).standard_normal(clean.shape)).astype("f4")


def snr(clean, estimate):
    clean = np.asarray(clean, float)
    return 10 * np.log10(np.sum(clean**2) / (np.sum((clean - estimate) ** 2) + 1e-300))


def hostile_traces(rng, traces, samples):
    """Noise with steps of up to 160 dB, spikes, tones, mutes and nearly dead channels."""
    time = np.arange(samples)
    data = rng.standard_normal((traces, samples)) + rng.choice([0, 5]) * np.sin(rng.random() * time)
    data *= 10.0 ** (rng.uniform(-4, 4, (traces, 1)) * (rng.random((traces, 1)) < 0.2))
    data *= np.where(time > rng.integers(samples), 10 ** rng.uniform(-4, 4), 1)
    data *= np.where(rng.random(data.shape) < 0.003, 10 ** rng.uniform(0, 8), 1)
    data *= time >= rng.integers(samples, size=(traces, 1)) * (rng.random() < 0.4)
    return (data * 10 ** rng.uniform(-15, 15)).astype("f4")


def loudest_window(result, data, length=64):
    """The largest ratio of the result's RMS to the data's in any window of a trace, plainly."""
    after, before = (
        np.lib.stride_tricks.sliding_window_view(
            np.square(x, dtype=float), min(length, x.shape[-1]), -1
        ).sum(-1)
        for x in (result, data)
    )
    return np.sqrt(np.max(after / (before + 1e-300)))
