"""Living beside Madagascar: linking into it, and flows that run with or without it."""
