"""The four published methods. Their full-size figures come from the book and the benchmarks."""

import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import sfhush
from helpers import BIN, events, from_rsf, noisy, run, saved, snr
from sfhush.neural.dip import fit
from sfhush.neural.dip.network import Generator
from sfhush.neural.gan.cycle import History
from sfhush.neural.runtime.device import Backend
from sfhush.neural.runtime.weights import SavedModel
from sfhush.neural.sim.replacement import replaced, training_label
from sfhush.neural.sim.search import nearest_blocks
from sfhush.neural.tae.network import TiedAutoencoder
from sfhush.plotting.diagrams import row_and_links
from sfhush.plotting.layers import paper_network

CLEAN = events(64, 64, dips=(0.1, -0.2, 0.0))


def test_the_tuned_generator_is_the_plain_one():
    x = Backend().tensor(noisy(np.zeros((1, 4, 64, 96))))
    results = []
    for fused in (False, True):
        network = Backend().build(lambda fused=fused: Generator(fused), 0).double()
        output = network(x.double())
        results.append(
            [output, *torch.autograd.grad(output.sin().sum(), list(network.parameters()))]
        )
    torch.testing.assert_close(*results, rtol=1e-5, atol=1e-6)


def test_the_generator_is_the_papers():
    layers = paper_network("dip")
    assert sum("upsample" in layer.steps for layer in layers) == 5
    assert sum(len(layer.sources) == 2 for layer in layers) == 2
    assert {layer.shape[0] for layer in layers} >= {8, 16, 32, 64, 128}


@pytest.mark.parametrize(("name", "in_series", "added"), [("dip", 22, 0), ("improved", 14, 5)])
def test_diagrams_have_two_skips_and_no_branch_in_series(name, in_series, added):
    row, links = row_and_links(paper_network(name))
    assert len(row) == in_series
    assert sorted(link.kind for link in links) == ["added"] * added + ["skip connection"] * 2
    assert [link.branch.name for link in links if link.branch] == ["conv 1×1"] * (added or 2)


@pytest.mark.parametrize("kind", ["white", "band"])
def test_dip_stops_near_its_best_iterate(kind, monkeypatch):
    data, iterates, scores = run(f"sfhushnoise kind={kind}", CLEAN).data, fit.iterates, []

    def watched(panel, *more):
        for result, loss in iterates(panel, *more):
            scores.append(snr(CLEAN, result * panel.scale))
            yield result, loss

    monkeypatch.setattr(fit, "iterates", watched)
    found = snr(CLEAN, sfhush.dip(data, threads=1, guard=False))
    # Under band noise, the seed and even rounding move the gap between 0.2 and 1.1 dB.
    assert found > max(scores) - {"white": 0.7, "band": 1.4}[kind]
    assert found > 7
    assert scores[-1] < max(scores) - 0.3


@pytest.mark.parametrize(("rate", "warns"), [(1e-7, True), (0.005, False)])
def test_a_fixed_count_that_learned_too_little_is_reported(rate, warns):
    done = run(f"sfhushdip niter=200 lr={rate} guard=n threads=1", noisy(CLEAN))
    assert ("has not yet learned" in done.err) == warns


def test_niter_fixes_the_count():
    run("sfhushdip niter=7 curve=c.rsf", noisy(np.stack([CLEAN] * 2)))
    assert from_rsf(Path("c.rsf")).shape == (2, 7)


def test_weights_are_really_tied():
    tied, untied = (
        sum(p.numel() for p in TiedAutoencoder(32, t).parameters()) for t in (True, False)
    )
    assert untied - tied == 9 * (32 + 2 * 32 * 32)
    layers = paper_network("tae")
    assert [layer.tied_to for layer in layers[1:]] == [None] * 4 + [3, 2, 1]
    assert layers[-1].steps == ["tanh"]


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("tae", {"patches": 160, "batch": 8, "epochs": 12}),
        ("sim", {"patches": 160, "batch": 8, "epochs": 12, "patch": 32, "filters": 8}),
    ],
)
def test_patch_methods_denoise(method, settings):
    result = getattr(sfhush, method)(noisy(CLEAN), lr=3e-3, threads=1, guard=False, **settings)
    assert snr(CLEAN, result) > 7


def test_the_sim_network_has_no_skips():
    layers = paper_network("sim")
    assert all(layer.sources == {k} and not layer.adds for k, layer in enumerate(layers[1:]))
    assert [(layer.name, layer.shape[0]) for layer in layers[-3:]] == [
        ("conv 1×1", n) for n in (16, 4, 1)
    ]


def assert_exact(blocks):
    """Equation 14 for every pair."""
    with np.errstate(divide="ignore", invalid="ignore"):
        table = abs(blocks[:, None] - blocks).sum(-1) / (blocks.sum(1)[:, None] + blocks.sum(1))
    table[~np.isfinite(table)] = np.inf
    found = table[np.arange(len(blocks)), nearest_blocks(blocks)]
    np.fill_diagonal(table, np.inf)
    defined = np.isfinite(table.min(1))
    np.testing.assert_array_equal(found[defined], table.min(1)[defined])


@pytest.mark.parametrize("kind", ["gaussian", "heavy tails", "integers", "positive", "negative"])
def test_the_search_is_exact(kind):
    values = np.random.default_rng(0).standard_normal((3000, 4))
    assert_exact(
        {
            "gaussian": values,
            "heavy tails": values**7,
            "integers": np.rint(3 * values),
            "positive": values + 6,
            "negative": values - 6,
        }[kind]
    )


@given(arrays(float, st.tuples(st.integers(2, 12), st.just(4)), elements=st.integers(-3, 3)))
def test_the_search_is_exact_with_ties(blocks):
    assert_exact(blocks)


def test_replacement_reverses_polarity_and_gives_the_label():
    data = noisy(CLEAN, 0.5)
    swapped = replaced(data, data != 0, 0)
    assert np.corrcoef(swapped[:-1, :-1].ravel(), CLEAN[:-1, :-1].ravel())[0, 1] < -0.5
    assert np.isin(swapped, data).all()
    np.testing.assert_array_equal(swapped[-1], data[-1])
    np.testing.assert_allclose(
        training_label(data, data != 0, 0)[:-1, :-1], ((3 * data - swapped) / 4)[:-1, :-1]
    )
    run("sfhushsim epochs=1 patches=2 batch=2 filters=2 label=l.rsf", data, pipe=True)
    assert np.corrcoef(from_rsf(Path("l.rsf")).ravel(), swapped.ravel())[0, 1] > 0.9


def test_the_history_buffer_returns_earlier_fakes():
    history, rng = History(4, 2), np.random.default_rng(0)
    given = [history(torch.full((2, 2, 2, 2), float(step)), rng)[:, 0, 0, 0] for step in range(30)]
    assert torch.stack(given[:2]).tolist() == [[0, 0], [1, 1]]
    assert 10 < sum(int((values < step).sum()) for step, values in enumerate(given)) < 45


def test_cyclegan_learns_without_pairs_or_clean_data():
    clean = run("sfhushsynth kind=layers n1=96 n2=96 n3=2").data
    model = run(
        "sfhushgantrain niter=300 filters=8 batch=4 lr=2e-3 cycle=2 identity=1 "
        "threads=1 curve=c.rsf",
        noisy(clean[0]),
    ).out
    Path("m").write_bytes(model)
    assert snr(clean[1], run("sfhushgan model=m guard=n", noisy(clean[1], seed=1)).data) > 5
    assert from_rsf(Path("c.rsf")).shape == (2, 300)


@pytest.mark.parametrize("arch", ["improved", "original"])
def test_a_cyclegan_model_leaves_no_seams(arch):
    sfhush.train_gan(noisy(CLEAN), CLEAN, arch=arch, niter=2, filters=4, threads=1, save="m")
    data = noisy(np.zeros((64, 64)))
    result = sfhush.gan(np.tile(data, (1, 20)), model="m", bf16=False, guard=False).reshape(
        64, 20, 64
    )
    assert snr(result[:, 2:-2], result[:, 2:3]) > 50
    assert SavedModel.read("m", "sfhushgan").settings["arch"] == arch


def test_gan_without_a_model_says_how_to_get_one():
    assert run("sfhushgan seed=0", CLEAN).failed("sfhushgantrain")


def test_killed_training_resumes():
    source = saved("noisy.rsf", noisy(CLEAN))
    words = ["niter=60", "filters=4", "batch=2", "threads=1", "clean=noisy.rsf", "every=0"]
    with source.open("rb") as stdin:
        process = subprocess.Popen([BIN / "sfhushgantrain", *words, "save=resumed"], stdin=stdin)
    while not Path("resumed.checkpoint").exists():
        assert process.poll() is None
        time.sleep(0.01)
    process.send_signal(signal.SIGKILL)
    process.wait()
    assert not Path("resumed").exists()
    assert run(["sfhushgantrain", *words, "save=resumed", "lr=1"], source).failed("another run")
    assert "resuming" in run(["sfhushgantrain", *words, "save=resumed"], source).err
    run(["sfhushgantrain", *words, "save=whole"], source)
    assert Path("resumed").read_bytes() == Path("whole").read_bytes()
    assert not Path("resumed.checkpoint").exists()


@pytest.mark.parametrize("arch", ["improved", "original"])
@pytest.mark.parametrize("seed", [0, 1])
def test_cyclegan_follows_its_input_and_keeps_polarity(arch, seed):
    clean = events(64, 64)
    sizes = {"niter": 50, "filters": 8, "batch": 4, "lr": 1e-3, "threads": 1}
    sfhush.train_gan(noisy(clean), clean, arch=arch, identity=0, seed=seed, save="m", **sizes)
    result = sfhush.gan(noisy(clean), model="m", guard=False)
    assert np.corrcoef(clean.ravel(), result.ravel())[0, 1] > 0.5


def test_the_resnet_is_not_held_back_by_the_generator_that_adds_noise():
    """Without a shortcut round that generator, the result is 3 dB worse."""
    clean = events(64, 64)
    sizes = {"filters": 4, "blocks": 1, "batch": 2, "threads": 1}
    sfhush.train_gan(noisy(clean), clean, arch="original", niter=200, lr=4e-3, save="m", **sizes)
    assert snr(clean, sfhush.gan(noisy(clean, seed=1), model="m", guard=False)) > 11.5
