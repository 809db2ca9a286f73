"""A three-level residual U-Net that corrects the spectral estimate."""

from torch import Tensor, nn
from torch.nn import functional

from sfhush.neural.hush.format1.features import BANDS, CHANNELS
from sfhush.neural.layers.folding import unfold
from sfhush.neural.runtime.weights import SavedModel

MULTIPLE = 8  # both sides of the input must divide by this
WIDTHS = (32, 64, 96)


class Residual(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.first = nn.Conv2d(width, width, 3, padding=1)
        self.second = nn.Conv2d(width, width, 3, padding=1, bias=False)
        nn.init.zeros_(self.second.weight)

    def forward(self, x: Tensor) -> Tensor:
        return self.second(self.first(x).relu_()).add_(x)


class HushNet(nn.Module):
    """The U-Net of model format 1.

    The first layer has stride 2 and the last fills 2 by 2 blocks, so no detail is lost.
    """

    def __init__(self) -> None:
        super().__init__()
        top, middle, bottom = WIDTHS
        self.colour = nn.Sequential(nn.Linear(BANDS, 64), nn.GELU(), nn.Linear(64, sum(WIDTHS)))
        self.stem = nn.Conv2d(4 * CHANNELS, top, 3, padding=1, bias=False)
        self.encode_top, self.encode_middle = Residual(top), Residual(middle)
        self.down_top = nn.Conv2d(top, middle, 2, stride=2, bias=False)
        self.down_middle = nn.Conv2d(middle, bottom, 2, stride=2, bias=False)
        self.bottom = nn.Sequential(Residual(bottom), Residual(bottom))
        self.up_bottom = nn.Conv2d(bottom, 4 * middle, 1, bias=False)
        self.up_middle = nn.Conv2d(middle, 4 * top, 1, bias=False)
        self.decode_middle = Residual(middle)
        self.decode_top = nn.Sequential(Residual(top), Residual(top))
        self.head = nn.Conv2d(top, 8, 3, padding=1)
        for value in self.head.parameters():
            nn.init.zeros_(value)

    def forward(self, channels: Tensor, colour: Tensor) -> Tensor:
        """(batch, traces, samples) to add to the base estimate."""
        shifts = self.colour(colour)[..., None, None].split(WIDTHS, dim=1)
        blocks = functional.pixel_unshuffle(channels.to(shifts[0].dtype), 2)
        top = self.encode_top(self.stem(blocks).add_(shifts[0]))
        middle = self.encode_middle(self.down_top(top).add_(shifts[1]))
        bottom = self.bottom(self.down_middle(middle).add_(shifts[2]))
        middle = self.decode_middle(unfold(self.up_bottom(bottom)).add_(middle))
        top = self.decode_top(unfold(self.up_middle(middle)).add_(top))
        change, gate = self.head(top).float().split(4, dim=1)
        # The gate hands back what the spectral estimate left out, sample by sample.
        return functional.pixel_shuffle(change + gate * blocks[:, :4], 2)[:, 0]


def trained_network(saved: SavedModel) -> HushNet:
    return saved.filled(HushNet())
