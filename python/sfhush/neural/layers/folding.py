"""Images held with each 2 by 2 block as four times the channels."""

from torch import Tensor


def unfold(x: Tensor) -> Tensor:
    """Spread four times the channels over 2 by 2 blocks, doubling the image's size.

    The four phases are the slow index of the channels, so whole runs of memory move.
    """
    batch, _, height, width = x.shape
    blocks = x.permute(0, 2, 3, 1).reshape(batch, height, width, 2, -1).transpose(2, 3)
    return blocks.reshape(batch, 2 * height, 2 * width, -1).permute(0, 3, 1, 2)
