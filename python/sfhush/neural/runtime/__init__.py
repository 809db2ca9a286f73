"""Running a network: its device, its saved weights, and tiles."""
