"""Random patches from example panels."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from sfhush.arrays import Array, Mask


class Patches:
    """Cuts random patches, centred on live samples, from (channels, traces, samples) images.

    An image smaller than a patch is mirrored to fill it.
    """

    def __init__(
        self, images: Sequence[Array], lives: Sequence[Mask], shape: tuple[int, int]
    ) -> None:
        self.shape = shape
        self._lives = lives
        self._images = [
            np.pad(
                image,
                [
                    (0, 0),
                    *((0, max(0, s - n)) for s, n in zip(shape, image.shape[1:], strict=True)),
                ],
                "symmetric",
            )
            for image in images
        ]
        counts = np.array([np.count_nonzero(live) for live in lives], float)
        self._chances = counts / counts.sum()

    def places(self, rng: Generator, count: int) -> Array:
        """Draw (count, 3) places: each patch's image, first trace and first sample."""
        places = np.empty((count, 3), int)
        for place, index in zip(
            places, rng.choice(len(self._images), count, p=self._chances), strict=True
        ):
            live = self._lives[index]
            for _ in range(20):
                centre = rng.integers(live.shape)
                if live[tuple(centre)]:
                    break
            last = np.subtract(self._images[index].shape[1:], self.shape)
            place[:] = index, *np.clip(centre - np.array(self.shape) // 2, 0, last)
        return places

    def cut(self, places: Array) -> Array:
        height, width = self.shape
        return np.stack([self._images[i][:, x : x + height, t : t + width] for i, x, t in places])

    def draw(self, rng: Generator, count: int) -> Array:
        return self.cut(self.places(rng, count))
