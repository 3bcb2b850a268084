"""Choosing luminaire positions from their response."""
