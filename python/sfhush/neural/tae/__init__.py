"""The tied-weights autoencoder (Zhou, Guo and Guo, 2021)."""
