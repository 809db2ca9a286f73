"""Madagascar's RSF: a text header, and samples after it or in a file of their own."""
