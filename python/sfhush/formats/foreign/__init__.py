"""Fibre and near-surface files, which other packages read for sfhushconvert."""
