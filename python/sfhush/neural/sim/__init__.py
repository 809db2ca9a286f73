"""Local similarity and replacement (Gao et al., 2023)."""
