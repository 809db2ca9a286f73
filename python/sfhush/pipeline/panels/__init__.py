"""From a tile to the panel that a method is given, and back."""
