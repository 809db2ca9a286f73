"""Scores, local similarity and spectra."""
