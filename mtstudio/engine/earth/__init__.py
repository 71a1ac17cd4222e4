"""The Earth: places and paths, layered models, their flattening, and averages along a path."""
