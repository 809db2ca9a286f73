"""Measuring the noise in a section from the section alone."""
