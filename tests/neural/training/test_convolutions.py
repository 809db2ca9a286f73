import threading

import pytest
import torch
from torch import nn
from torch.utils._python_dispatch import TorchDispatchMode

from sfhush.neural.runtime.device import torch_threads
from sfhush.neural.training import convolutions
from sfhush.neural.training.optimizers import Adam
from sfhush.neural.training.trainer import Trainer

LAYERS = {
    "same": lambda: nn.Conv2d(4, 6, 3, padding=1),
    "valid": lambda: nn.Conv2d(4, 6, 3, bias=False),
    "strided": lambda: nn.Conv2d(4, 6, 4, 2, 1),
    "wide stride": lambda: nn.Conv2d(4, 6, 2, 3),
    "uneven": lambda: nn.Conv2d(4, 6, (3, 5), (2, 1), (2, 0), (2, 1), groups=2),
    "named padding": lambda: nn.Conv2d(4, 6, 3, padding="same"),
    "transposed": lambda: nn.ConvTranspose2d(4, 6, 3, 2, 1, output_padding=1),
}


@pytest.fixture(autouse=True)
def tiny_parts(monkeypatch):
    monkeypatch.setattr(convolutions, "_PRODUCTS_PER_PART", 1)


@pytest.mark.parametrize("name", LAYERS)
@pytest.mark.parametrize(("images", "threads"), [(1, 2), (1, 5), (2, 5), (5, 2)])
@pytest.mark.parametrize("bfloat16", [False, True])
def test_the_parts_add_up_to_torchs_gradients(name, images, threads, bfloat16):
    torch.manual_seed(0)
    layer = LAYERS[name]().to(memory_format=torch.channels_last)
    x = torch.randn(images, 4, 13, 10, requires_grad=True)

    def gradients():
        with torch.autocast("cpu", torch.bfloat16, enabled=bfloat16):
            y = layer(x)
        return torch.autograd.grad(y.float().sin().sum(), [x, *layer.parameters()])

    expected = gradients()
    with torch_threads(threads), convolutions.without_busy_waits():
        found = gradients()
        assert torch.get_num_threads() == threads
    for ours, theirs in zip(found, expected, strict=True):
        assert (ours - theirs).norm() < (1e-2 if bfloat16 else 1e-5) * theirs.norm()


@pytest.mark.skipif(not torch.backends.mkldnn.is_available(), reason="torch has no oneDNN here")
def test_training_never_gives_a_kernels_gradient_to_a_team_of_threads():
    wanted_here = []

    class Watching(TorchDispatchMode):
        @classmethod
        def _should_skip_dynamo(cls):
            return False  # spares a second of imports

        def __torch_dispatch__(self, function, types, args=(), keywords=None):
            if function is torch.ops.aten.convolution_backward.default:
                wanted_here.append(list(args[-1]))
            return function(*args, **(keywords or {}))

    network = nn.Sequential(nn.Conv2d(1, 4, 3), nn.Conv2d(4, 1, 3))
    before, others = network[1].weight.clone(), threading.active_count()
    trainer = Trainer(network, [Adam(network.parameters(), 0.1)], 5, 0)
    with torch_threads(2):
        for _ in trainer:
            with Watching():
                trainer.descend(network(torch.rand(2, 1, 9, 9)).sum())
            break
    assert wanted_here == [[True, False, False]]
    assert not torch.equal(network[1].weight, before)
    assert threading.active_count() <= others
