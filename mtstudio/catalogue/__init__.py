"""Many events: the catalogue of solutions, and the batch runs that fill it."""
