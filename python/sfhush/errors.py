"""The one exception that sfhush raises on purpose."""


class HushError(ValueError):
    """Bad data, a bad parameter or a bad file. The message names the cause in one line."""
