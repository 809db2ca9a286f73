"""Signal processing on arrays alone: local Fourier windows, NMO, masks, local similarity."""
