"""Where a denoiser acts, and how much: top=, bottom=, band= and amount=."""
