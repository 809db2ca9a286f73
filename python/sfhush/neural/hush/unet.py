"""The residual U-Net that corrects the spectral estimate where events bend, end or break."""

from torch import Tensor, nn

from sfhush.neural.hush.blocks import Residual, silent
from sfhush.neural.hush.frames import triangles
from sfhush.neural.hush.gains import REGION
from sfhush.neural.layers.folding import unfold

MULTIPLE = 16  # both sides of the input must divide by this
WIDTHS = (32, 64, 96, 128)


class LineContext(nn.Module):
    """Tells each point about a long stretch of its trace, and of its time across traces."""

    def __init__(self, width: int, spacing: int) -> None:
        super().__init__()
        self.spacing = spacing
        self.first = nn.ModuleList(nn.Linear(width, width) for _ in range(2))
        self.second = nn.ModuleList(nn.Linear(width, width, bias=False) for _ in range(2))
        for layer in self.second:
            nn.init.zeros_(layer.weight)  # type: ignore[arg-type]

    def forward(self, x: Tensor) -> Tensor:
        active = x.relu().permute(0, 2, 3, 1)
        batch, height, width, channels = active.shape
        views = active.reshape(batch, height, -1), active.reshape(-1, width, channels)
        for view, first, second in zip(views, self.first, self.second, strict=True):
            pooling, interpolation = triangles(view.shape[1], self.spacing, x.device)
            means = (pooling / pooling.sum(1, keepdim=True)).expand(len(view), -1, -1).bmm(view)
            context = second(first(means.view(-1, channels)).relu_()).view(means.shape)
            context = interpolation.expand(len(view), -1, -1).bmm(context)
            x = x + context.view(active.shape).permute(0, 3, 1, 2)
        return x


class Level(nn.Module):
    """One resolution, with all the coarser ones inside it."""

    def __init__(self, depth: int) -> None:
        super().__init__()
        width, coarser = WIDTHS[depth : depth + 2]
        self.encode, self.decode = Residual(width), Residual(width)
        self.context = LineContext(width, REGION >> (depth + 1)) if depth else nn.Identity()
        self.down = nn.Conv2d(width, coarser, 2, stride=2, bias=False)
        is_last = depth + 2 == len(WIDTHS)
        self.inner = Residual(coarser) if is_last else Level(depth + 1)
        self.up = nn.Conv2d(coarser, 4 * width, 1, bias=False)

    def forward(self, x: Tensor) -> Tensor:
        x = self.context(self.encode(x))
        return self.decode(x + unfold(self.up(self.inner(self.down(x)))))


class UNet(nn.Module):
    """A residual U-Net of four levels.

    Works on 2 by 2 blocks of samples as channels, so no detail is lost at half the size.
    """

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.stem = nn.Conv2d(4 * inputs, WIDTHS[0], 3, padding=1)
        self.levels = Level(0)
        self.last = Residual(WIDTHS[0])
        self.head = silent(nn.Conv2d(WIDTHS[0], 4 * outputs, 3, padding=1))

    def forward(self, blocks: Tensor) -> Tensor:
        return self.head(self.last(self.levels(self.stem(blocks))))
