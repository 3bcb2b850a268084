"""Daylight, and the energy that it saves. `solve.py` is the way in, and docs/daylight.md gives the method."""
