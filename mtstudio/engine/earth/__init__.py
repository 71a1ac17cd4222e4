"""Models of the Earth: spherical ones made flat, and averages along a path."""
