"""Deep image prior (Liu et al., 2020)."""
