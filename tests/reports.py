"""Generated surveys with known damage, and what their reports hold."""

import base64
import json
import re

import numpy as np

from helpers import run, saved


def shots(count, traces=32, samples=128, seed=0):
    """(shots, events, traces, samples): four hyperbolas in each, whose sum has about unit RMS."""
    rng = np.random.default_rng(seed)
    x, t = np.ogrid[:traces, :samples]
    start, slowness, height = (
        rng.uniform(*span, (count, 4, 1, 1)) for span in ((-0.05, 0.05), (1, 2), (0.7, 1))
    )
    start = samples * (start + np.array([0.2, 0.4, 0.6, 0.8])[:, None, None])
    phase = (np.pi * 0.09 * (t - np.hypot(start, slowness * x))) ** 2
    events = height * (1 - 2 * phase) * np.exp(-phase)
    return (events / events.sum(1).std()).astype("f4")


def report(noisy, denoised, *words, pipe=False):
    saved("out.dat", denoised)
    done = run(["sfhushqc", "denoised=out.dat", "format=html", *words], noisy, pipe=pipe)
    assert done.status == 0, done.err
    return Report(done.out, done.err)


def preview(noisy, commands, *words, pipe=False):
    """A `Report` for each of the commands."""
    done = run(["sfhushqc", f"preview={commands}", *words], noisy, pipe=pipe)
    assert done.status == 0, done.err
    first = Report(done.out, done.err)
    return [first, *(Report(done.out, done.err, data) for data in first.data["others"])]


class Report:
    def __init__(self, page, err, data=None):
        self.page, self.err = page, err
        self.data = data or json.loads(
            re.search(rb'application/json">(.*?)</script>', page, re.S)[1]
        )
        self.lists = {part["name"]: part["entries"] for part in self.data["lists"]}
        self.pictures = {picture["name"]: picture for picture in self.data["pictures"]}
        self.verdict = re.search(r'id="verdict"[^>]*>(.*?)</p>', page.decode())[1]

    def names(self, name):
        return [entry["name"] for entry in self.lists[name]]

    def curve(self, name):
        return unpacked(self.data["curves"]["highs"][name], "<f4")

    def layer(self, name, layer):
        """The samples of a picture, decoded apart from the page's own script."""
        picture, mu = self.pictures[name], self.data["mu"]
        peaks = unpacked(picture[layer]["peaks"], "<f4")[:, None]
        codes = unpacked(picture[layer]["codes"], "i1").reshape(len(peaks), -1) / 127
        return np.sign(codes) * ((1 + mu) ** abs(codes) - 1) / mu * peaks * picture["level"]


def unpacked(text, dtype):
    return np.frombuffer(base64.b64decode(text), dtype)
