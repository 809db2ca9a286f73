"""Small gathers, and what sfhushfx makes of them as SEG-Y with given headers."""

import numpy as np

from helpers import noisy, run, segy_parts, to_segy

OFFSETS = 50 + 20 * np.arange(32)
SAMPLES = 160


def reflections(offsets=OFFSETS, seed=0, start=0.0, samples=SAMPLES):
    """Hyperbolas at about unit RMS; `start` is the time of each trace's first sample."""
    rng = np.random.default_rng(seed)
    time = 0.004 * np.arange(samples) + np.reshape(start, (-1, 1))
    gather = 0
    for t0, amplitude in zip(rng.uniform(0.05, 0.55, 7), rng.choice([-3, 3], 7), strict=True):
        phase = (np.pi * 25 * (time - np.hypot(t0, np.reshape(offsets, (-1, 1)) / 1900))) ** 2
        gather = gather + amplitude * (1 - 2 * phase) * np.exp(-phase)
    return gather.astype("f4")


def recorded(offsets=OFFSETS, seed=0, **more):
    return noisy(reflections(offsets, seed, **more), 0.3, seed)


def denoised(data, words="", pipe=False, **headers):
    """The samples and the notice. The trace headers must come out as they went in."""
    stream = to_segy(data, **headers)
    done = run(f"sfhushfx workers=1 {words}", stream, pipe=pipe)
    assert done.status == 0, done.err
    _, after, values = segy_parts(done.out, data.shape[1])
    assert (
        after == np.frombuffer(stream, "u1", offset=3600).reshape(len(data), -1)[:, :240].tobytes()
    )
    return values, done.err


def alone(*gathers, words=""):
    """Each gather denoised by itself, from RSF."""
    return np.concatenate([run(f"sfhushfx workers=1 {words}", gather).data for gather in gathers])


def same_bits(first, second):
    return first.astype("f4").tobytes() == second.astype("f4").tobytes()


def shot_with_coda(traces=48, samples=600, seed=0):
    """A first break, then dense dipping waves that fade by 45 dB."""
    rng = np.random.default_rng(seed)
    after = np.arange(samples) - 70 - 1.5 * np.arange(traces)[:, None]
    frequency, dip, phase = rng.uniform([[0.35], [-1.5], [0]], [[0.85], [0.5], [7]], (3, 80))
    waves = np.cos((after[..., None] - dip * np.arange(traces)[:, None, None]) * frequency + phase)
    return (waves.sum(-1) / 6 * (after > 0) / (1 + abs(after) / 40) ** 2).astype("f4")


SHOT = shot_with_coda()
RAW_SHOT = noisy(SHOT, 1e-4)
