"""EN 12464-1: where light is measured, and what it must reach."""
