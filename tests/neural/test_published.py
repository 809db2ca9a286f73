"""published=y: each paper's method without our additions."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import torch

import sfhush
from helpers import events, noisy, run
from sfhush.method import Panel
from sfhush.neural.dip.method import Dip
from sfhush.neural.dip.notebook import NotebookGenerator
from sfhush.neural.gan import cycle, networks
from sfhush.neural.gan.method import Gan, GanTraining
from sfhush.neural.gan.networks import generator
from sfhush.neural.runtime.weights import SavedModel
from sfhush.neural.sim.method import Sim
from sfhush.neural.tae.method import Tae
from sfhush.neural.tae.network import TiedAutoencoder
from sfhush.neural.training.optimizers import Adam
from sfhush.neural.training.trainer import Trainer
from sfhush.plotting.layers import paper_network

DATA = noisy(events(32, 32))


@pytest.mark.parametrize(
    ("kind", "papers"),
    [
        (Dip, {"niter": 2400, "lr": 0.01, "jitter": 1 / 3, "average": 0.99, "guard": False}),
        (Tae, {"patches": 25000, "frozen": True, "stop": False, "average": 0, "guard": False}),
        (Sim, {"stop": False, "average": 0, "guard": False}),
        (Gan, {"guard": False}),
        (
            GanTraining,
            {"patch": 128, "levels": 5, "depth": 5, "kernel": 4, "identity": 0, "lr": 2e-4},
        ),
    ],
)
def test_it_changes_these_defaults_and_no_others(kind, papers):
    required = {"model": "m"} if kind is Gan else {}
    ours, theirs = vars(kind(**required)), vars(kind(published=True, **required))
    assert {k: v for k, v in theirs.items() if v != ours[k]} == papers | {"published": True}


def test_a_given_value_counts_even_if_it_is_our_default():
    method = Sim(published=True, guard=True)
    for copy in (method, replace(method, seed=1), pickle.loads(pickle.dumps(method))):
        assert (copy.guard, copy.stop) == (True, False)


@pytest.mark.parametrize(("name", "more"), [("tae", "frozen=y"), ("sim", "")])
def test_the_program_equals_the_separate_switches(name, more):
    command = f"sfhush{name} patch=16 patches=16 batch=2 epochs=2 filters=2 threads=1"
    published = run(f"{command} published=y", DATA).data
    np.testing.assert_array_equal(
        published, run(f"{command} stop=n average=0 guard=n {more}", DATA).data
    )
    assert not np.allclose(published, run(f"{command} stop=n guard=n", DATA).data)


@pytest.mark.parametrize("published", [False, True])
def test_dip_clips_its_gradient_only_as_an_addition(published, monkeypatch):
    clips, descend = [], Trainer.descend
    monkeypatch.setattr(
        Trainer, "descend", lambda *args, clip: clips.append(clip) or descend(*args, clip=clip)
    )
    sfhush.dip(DATA, niter=2, published=published, threads=1)
    assert [clip is None for clip in clips] == [published] * 2


def test_frozen_weights_get_the_encoders_gradient_alone():
    """An untied copy has the two parts of each shared gradient in separate weights."""
    frozen, tied, untied = (TiedAutoencoder(4, *flags) for flags in [(1, 1), (1, 0), (0, 0)])
    x = torch.tensor(np.stack([DATA, np.full_like(DATA, 5)]), dtype=torch.float32)[None]
    kernels = []
    for network in (frozen, tied, untied):
        network.load_state_dict(frozen.state_dict())
        network(x).square().sum().backward()
        kernels.append([m.weight.grad for m in network.layers if hasattr(m, "out_channels")])
    for k in range(3):
        encoder, decoder = kernels[2][k], kernels[2][6 - k]
        assert decoder.norm() > 0.01 * encoder.norm()
        torch.testing.assert_close(kernels[0][k], encoder, rtol=1e-3, atol=1e-3)
        torch.testing.assert_close(kernels[1][k], encoder + decoder, rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize("published", [False, True])
def test_the_cyclegan_drops_decay_polarity_flips_and_averaging(published, monkeypatch):
    rates, compared = [], []
    step, l1 = Adam.step, cycle._l1
    monkeypatch.setattr(Adam, "step", lambda *args: rates.append(args[-1]) or step(*args))
    monkeypatch.setattr(cycle, "_l1", lambda made, real: compared.append(real) or l1(made, real))
    sizes = {"patch": 32, "levels": 2, "depth": 2, "filters": 2, "batch": 4, "identity": 0}
    plan = GanTraining(niter=4, published=published, **sizes)
    panels = [Panel(np.float32(0.1 + abs(DATA)), np.ones(DATA.shape, bool))]
    with open("m", "wb") as file:
        file.write(plan.train(panels, panels, 1)[0])
    weights = SavedModel.read("m", "sfhushgan").tensors
    is_last = torch.equal(weights["denoiser.output.weight"], weights["makers.0.output.weight"])
    assert is_last == published
    assert (len(set(rates)) == 1) == published
    assert len(compared) == 4 * 2
    assert all(real[:, 0].min() > 0 for real in compared) == published


def test_the_published_generator_is_the_notebooks():
    layers = paper_network("dip", published=True)
    skips = [layer.shape for layer in layers if layer.is_branch]
    assert (layers[0].shape[0], skips) == (3, [(4, 64, 64), (4, 32, 32)])
    assert layers[-1].steps == ["sigmoid"]
    network = NotebookGenerator(-3, 5)
    for bias, end in ((-50, -3), (50, 5)):
        torch.nn.init.constant_(network.output.bias, bias)
        assert torch.allclose(network(torch.rand(1, 3, 64, 64)), torch.tensor(float(end)))


def test_the_cyclegan_hides_no_noise_in_its_result():
    """Hidden noise needs a generator that amplifies faint changes, which ends in collapse."""

    def gain(published):
        sizes = {"patch": 32, "levels": 2, "depth": 2, "kernel": 3, "filters": 4, "batch": 2}
        plan = GanTraining(niter=400, published=published, identity=5, lr=0.005, **sizes)
        with open("m", "wb") as file:
            file.write(plan.train([panel(noisy(clean))], [panel(clean)], 1)[0])
        saved = SavedModel.read("m", "sfhushgan")
        adder = saved.built(lambda: generator(saved), "makers.1.")
        x = torch.tensor(np.stack([panel(clean).data, np.full(clean.shape, 10)]))[None].float()
        change = torch.zeros_like(x)
        change[:, 0] = torch.tensor(np.random.default_rng(0).normal(0, 0.01, clean.shape))
        with torch.no_grad():
            return float((adder(x + change) - adder(x)).std() / 0.01)

    def panel(data):
        return Panel(np.float32(data / data.std()), np.ones(data.shape, bool))

    clean = events(64, 64)
    assert gain(published=False) < 1.3 < gain(published=True)


def test_the_denoiser_is_trained_under_the_peak_that_it_meets_on_noisy_data(monkeypatch):
    """Under the clean data's lower peak it learns to undo more of tanh's bend, and is too loud."""
    peaks, tanh = set(), networks.scaled_tanh
    monkeypatch.setattr(
        networks,
        "scaled_tanh",
        lambda x, peak: peaks.update(peak.unique().tolist()) or tanh(x, peak),
    )
    loud, clean = (
        [Panel(data / data.std(), np.ones(data.shape, bool))] for data in (DATA, events(32, 32))
    )
    GanTraining(niter=2, filters=2).train(loud, clean, 1)
    assert list(peaks) == [pytest.approx(2 * abs(loud[0].data).max())]


def test_the_noise_handed_on_fills_the_dips_that_the_denoiser_kept():
    rng = np.random.default_rng(0)
    spectrum = np.fft.fft(rng.standard_normal((64, 1, 32, 32)), axis=2)
    spectrum[:, :, [-1, 0, 1]] = 0
    removed = torch.tensor(np.fft.ifft(spectrum, axis=2).real)
    handed = cycle._with_noise(torch.zeros_like(removed), removed, rng)
    assert torch.equal(handed.abs(), removed.abs())
    power = (abs(np.fft.fft(handed.numpy(), axis=2)) ** 2).mean((0, 1, 3))
    assert power.min() > 0.6 * power.max()
