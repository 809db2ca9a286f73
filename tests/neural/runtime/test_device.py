"""No GPU is needed: torch's meta device shows layouts, and the CPU stands in for a faulty GPU."""

import pickle
import threading
import time

import numpy as np
import pytest
import torch
from torch import nn

import sfhush
from helpers import events, noisy, run, snr
from sfhush.neural.dip.network import Generator
from sfhush.neural.gan.networks import PatchGan, ResidualUNet, ResNet
from sfhush.neural.hush.cube.network import CubeNet
from sfhush.neural.hush.format1 import network as format1
from sfhush.neural.hush.network import HushNet
from sfhush.neural.runtime import device
from sfhush.neural.runtime.device import Backend, to_array
from sfhush.neural.runtime.inference import Runner, Tiling, in_tiles
from sfhush.neural.runtime.weights import SavedModel
from sfhush.neural.sim.network import SkiplessUNet
from sfhush.neural.tae.network import TiedAutoencoder
from sfhush.neural.training.optimizers import Adam

DATA = noisy(events(32, 64))
QUICK = {
    "sfhush": "adapt=2 passes=1",
    "sfhushdip": "niter=1 guard=n",
    "sfhushtae": "epochs=1 patches=4 batch=2 filters=4 guard=n",
    "sfhushsim": "epochs=1 patches=4 batch=2 filters=2 patch=16 guard=n",
}


class Last(nn.Sequential):
    def forward(self, *inputs):
        local = self[0](*inputs).final
        return local + self[0].add_back(inputs[0], local.detach(), inputs[1], None)


class LastOfCube(nn.Sequential):
    def forward(self, data, live):
        return sum(self[0](data, torch.stack([data, live]), live), start=data)


NETWORKS = {
    "dip": (Generator, [(1, 4, 64, 64)]),
    "hush": (lambda: Last(HushNet()), [(1, 20, 40), (1, 20, 40)]),
    "hush, cubes": (lambda: LastOfCube(CubeNet()), [(10, 20, 40), (10, 20, 40)]),
    "hush, format 1": (format1.HushNet, [(2, 5, 16, 16), (2, 17)]),
    "tae": (lambda: TiedAutoencoder(4, True), [(2, 2, 16, 16)]),
    "sim": (lambda: SkiplessUNet(4, 2), [(2, 2, 16, 16)]),
    "unet": (lambda: ResidualUNet(4, 2, 2, 4), [(2, 2, 16, 16)]),
    "resnet": (lambda: ResNet(4, 1), [(2, 2, 16, 16)]),
    "critic": (lambda: PatchGan(4), [(2, 2, 32, 32)]),
}


class Plain(torch.overrides.TorchFunctionMode):
    """The meta device lets mixtures pass that CUDA refuses, and layouts that MPS gets wrong."""

    def __torch_function__(self, function, types, args=(), keywords=None):
        flat = [item for arg in args for item in (arg if isinstance(arg, list | tuple) else [arg])]
        tensors = [x for x in flat if isinstance(x, torch.Tensor) and x.ndim]
        assert len({x.device.type for x in tensors}) <= 1, function
        if function.__name__ in ("conv2d", "conv_transpose2d", "batch_norm"):
            assert all(x.is_contiguous() for x in tensors), function
        return function(*args, **(keywords or {}))


@pytest.mark.parametrize("name", NETWORKS)
def test_off_the_cpu_every_tensor_is_on_the_device_in_the_ordinary_layout(name):
    make, shapes = NETWORKS[name]
    backend = Backend("meta")
    network = backend.build(make, 0)
    inputs = [backend.tensor(np.ones(shape)) for shape in shapes]
    with Plain():
        output = backend.run(network, *inputs)
        gradients = torch.autograd.grad(output.sum(), list(network.parameters()))
    with torch.no_grad():
        Adam(network.parameters(), 0.1).step(list(gradients), 1, 0.1)
    assert {gradient.device.type for gradient in gradients} == {"meta"}


@pytest.fixture
def gpus(monkeypatch):
    """Two GPUs that are really the CPU. Each maps to a hook on the output of its convolutions."""
    hooks, place = {"cuda:0": None, "cuda:1": None}, Backend.place

    def placed(backend, network):
        for layer in network.modules():
            if hooks.get(backend.device) and isinstance(layer, nn.Conv2d):
                layer.register_forward_hook(lambda _, __, y: hooks[backend.device](y))
        return place(backend, network)

    monkeypatch.setattr(device, "present_gpus", lambda: list(hooks))
    monkeypatch.setattr(Backend, "torch_device", torch.device("cpu"))
    monkeypatch.setattr(Backend, "place", placed)
    device._fault_of.cache_clear()
    yield hooks
    device._fault_of.cache_clear()


def crashing(y):
    raise RuntimeError("no kernel image is available\nand much more")


def failing_backward(y):
    y.register_hook(crashing)


def wrong_backward(y):
    y.register_hook(lambda gradient: gradient.flip(1))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (crashing, "no kernel image"),
        (failing_backward, "no kernel image"),
        (lambda y: y * 1.1, "the output differs"),
        (lambda y: y * np.nan, "the output differs"),
        (wrong_backward, "the gradient of"),
    ],
)
def test_a_faulty_gpu_is_never_used(gpus, fault, cause):
    gpus["cuda:0"] = fault
    command = f"sfhushdip {QUICK['sfhushdip']}"
    done = run(command, DATA)
    np.testing.assert_array_equal(done.data, run(f"{command} device=cpu", DATA).data)
    assert done.err.count("\n") == 1
    assert all(words in done.err for words in ("cuda:0", cause, "the CPU is used"))
    for name in ("cuda", "cuda:0"):
        assert run(f"{command} device={name}", DATA).failed(f"device={name} ", cause)
    assert run(f"{command} device=cuda:1", DATA).err == ""


def test_a_gpu_that_only_rounds_is_used(gpus):
    def to_ten_bits(y):
        y.register_hook(lambda gradient: gradient.half().float())
        return y + (y.half().float() - y).detach()

    gpus["cuda:0"] = to_ten_bits
    assert Backend.choose("auto") == Backend("cuda:0", bfloat16=False)


@pytest.mark.parametrize("name", ["cuda:2", "mps", "gpu", "cuda:", "cuda:-1"])
def test_an_absent_or_misspelt_device(gpus, name):
    assert run(f"sfhush device={name}", DATA).failed(f"device={name} ", "cuda")


@pytest.mark.parametrize("name", QUICK)
def test_the_plain_path_agrees_with_the_tuned_one(gpus, name):
    plain, tuned = (
        run(f"{name} {QUICK[name]} bf16=n device={where}", DATA) for where in ("cuda:1", "cpu")
    )
    assert snr(tuned.data, plain.data) > 40


def test_a_cyclegan_trains_on_the_plain_path(gpus):
    results = []
    for where in ("cuda:1", "cpu"):
        sfhush.train_gan(DATA, DATA, niter=2, filters=4, device=where, bf16=False, save="m")
        results.append(sfhush.gan(DATA, model="m", device=where, bf16=False, guard=False))
    assert snr(*results) > 40


@pytest.mark.parametrize(("command", "threads"), [("sfhush passes=1", 1), ("sfhushdip niter=1", 4)])
def test_no_two_threads_are_on_the_gpu_at_once(gpus, command, threads):
    inside, entries = set(), []

    def watched(y):
        inside.add(threading.get_ident())
        time.sleep(0.001)  # lets any other thread in
        entries.append(set(inside))
        inside.discard(threading.get_ident())

    gpus["cuda:0"] = watched
    assert run(f"{command} workers=3", np.stack([DATA] * 3)).status == 0
    assert {len(entry) for entry in entries} == {1}
    assert len(set().union(*entries)) <= threads


def identity(saved):
    return nn.Identity()


@pytest.mark.parametrize(("where", "largest"), [("cpu", 64), ("cuda", 1024)])
def test_a_gpu_gets_larger_batches(gpus, monkeypatch, where, largest):
    sizes, image = [], noisy(np.zeros((1, 320, 320)))
    monkeypatch.setattr(nn.Identity, "forward", lambda _, x: sizes.append(len(x)) or x[:, 0])
    runner = Runner(SavedModel("", {}, {}), identity, where, False)
    np.testing.assert_allclose(in_tiles(runner, image, Tiling(32, 8, 32)), image[0], atol=1e-5)
    assert max(sizes) == largest


def test_a_runner_calls_any_function_and_chooses_again_where_it_is_sent(gpus):
    def several(network, backend, values):
        return backend.device, to_array(network(backend.tensor(values))), torch.is_grad_enabled()

    runner = Runner(SavedModel("", {}, {}), identity, "auto", False)
    where, values, has_gradients = runner.call(several, DATA)
    assert (where, has_gradients) == ("cuda:0", False)
    np.testing.assert_array_equal(values, DATA)
    gpus.clear()
    assert pickle.loads(pickle.dumps(runner)).call(several, DATA)[0] == "cpu"
