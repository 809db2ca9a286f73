"""Figures: sections, curves, the quality page and diagrams."""
