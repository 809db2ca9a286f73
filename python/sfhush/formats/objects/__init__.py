"""Arrays, and the objects of other Python packages, as sources of traces."""
