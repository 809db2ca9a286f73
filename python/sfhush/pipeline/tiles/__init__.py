"""Cutting sections and cubes into overlapping tiles, and joining the results."""
