"""Documents made from a result."""
