"""Training a network: the loop, optimizers, patches and early stopping."""
