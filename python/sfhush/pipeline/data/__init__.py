"""What is data: nulls, and the delays and weights that headers give."""
