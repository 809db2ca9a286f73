"""Cubes: a network that refines the results along both axes in 3-D, and its training."""
