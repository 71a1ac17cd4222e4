"""The components of ground motion: Z up, R away from the source, T 90 degrees clockwise from R."""

COMPONENTS = "ZRT"
Flags = tuple[bool, ...]
"""One for each of Z, R and T."""
