"""From traces to panels and back: gathers, tiles, masks, NMO and workers, for every denoiser."""
