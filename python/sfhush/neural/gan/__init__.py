"""The improved and the original CycleGAN (Sun et al., 2023)."""
