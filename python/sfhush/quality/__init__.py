"""Measures of a denoised result: scores, lost signal, spectra and a survey's statistics."""
