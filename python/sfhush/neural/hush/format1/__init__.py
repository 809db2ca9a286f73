"""The network of models saved in format 1, and its measurement of the noise."""
