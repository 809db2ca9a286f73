"""Seeded synthetic data: wavelets, events, structural models and noise."""
