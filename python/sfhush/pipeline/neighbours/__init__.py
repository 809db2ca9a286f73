"""Which traces are neighbours: their order in a gather, and their cells in a cube."""
