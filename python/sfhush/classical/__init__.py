"""The classical baselines. None needs more than numpy, and PyWavelets for wavelets."""
