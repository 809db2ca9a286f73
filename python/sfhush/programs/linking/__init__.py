"""What sfhushlink does to an installed Madagascar."""
