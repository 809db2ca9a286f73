"""The parameter-free denoiser: a network that finds the noise by itself."""
