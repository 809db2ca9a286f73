"""Reading a finished figure."""

import numpy as np
from scipy import ndimage

_SMALLEST_PANEL = 100  # pixels each way; a diagram's boxes and a legend are lower
_INK, _MARGIN = 0.25, 4  # a frame is darker than this; pixels beside it that are left out
_GRID = 0.2  # the contrast of faint grid lines


def is_blank(image):
    """With empty axes, or only flat sections. A barely trained network may make one of several."""
    grey = image[..., :3].mean(-1)
    is_flat = []
    for box in ndimage.find_objects(ndimage.label(grey > _INK)[0]):
        is_framed = all(side.start > 0 for side in box)
        if is_framed and min(grey[box].shape) > _SMALLEST_PANEL:
            inside = image[box][_MARGIN:-_MARGIN, _MARGIN:-_MARGIN, :3]
            contrast = np.ptp(inside, axis=(0, 1)).max()
            if np.median(inside) > 0.99 and contrast < _GRID:
                return True
            is_flat.append(contrast < 0.005)
    return all(is_flat) if is_flat else grey.std() < 0.02
