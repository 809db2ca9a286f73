"""Seven 3 by 3 convolutions; the last three reuse the weights of the first three."""

from torch import Tensor, nn
from torch.nn import functional

from sfhush.neural.layers.peak import scaled_tanh


class TiedAutoencoder(nn.Module):
    """An autoencoder whose decoder may share the encoder's weights.

    If `frozen`, the decoder uses the shared weights but passes them no gradient.
    """

    def __init__(self, filters: int, tied: bool, frozen: bool = False) -> None:
        super().__init__()
        hidden = [nn.Conv2d(filters if k else 1, filters, 3, padding=1) for k in range(6)]
        last = nn.ConvTranspose2d(filters, 1, 3, padding=1)
        last.weight = nn.Parameter(nn.Conv2d(1, filters, 3).weight)  # starts as the first does
        if tied:
            hidden[4].weight, hidden[5].weight = hidden[2].weight, hidden[1].weight
            last.weight = hidden[0].weight
        self._frozen = (*hidden[4:], last) if tied and frozen else ()
        layers: list[nn.Module] = []
        for number, convolution in enumerate(hidden):
            layers += [nn.Upsample(scale_factor=2)] * (number > 3)
            layers += [convolution, nn.LeakyReLU(0.2, inplace=True), nn.BatchNorm2d(filters)]
            layers += [nn.MaxPool2d(2)] * (number < 3)
        nn.init.constant_(layers[-1].weight, 0.1)  # type: ignore[arg-type]  # or tanh starts saturated
        self.layers = nn.Sequential(*layers, nn.Upsample(scale_factor=2), last)

    def forward(self, x: Tensor) -> Tensor:
        y = x[:, :1]
        for layer in self.layers:
            y = _with_fixed_kernel(layer, y) if layer in self._frozen else layer(y)
        return scaled_tanh(y[:, 0], x[:, 1])


def _with_fixed_kernel(layer: nn.Module, x: Tensor) -> Tensor:
    assert isinstance(layer, nn.Conv2d | nn.ConvTranspose2d)
    convolve = functional.conv_transpose2d if layer.transposed else functional.conv2d
    return convolve(x, layer.weight.detach(), layer.bias, padding=1)
