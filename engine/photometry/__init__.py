"""Luminaires, and the files that describe them."""
