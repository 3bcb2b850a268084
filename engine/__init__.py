"""The lighting calculation and the search, in numpy alone. Lengths are metres throughout."""

VERSION = "1.1.0"
