"""The parameter-free denoiser: a small network that is told the measured noise."""
