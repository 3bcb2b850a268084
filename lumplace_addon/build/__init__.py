"""Results to objects."""
