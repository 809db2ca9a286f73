"""What is done to the result of a method before it is written."""
