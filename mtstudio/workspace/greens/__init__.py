"""Supplying an event's Green's functions: from its own files, other programs or the cache."""
