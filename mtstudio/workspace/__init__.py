"""One event on disk: finds its files, caches, and feeds the engine."""
