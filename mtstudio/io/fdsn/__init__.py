"""Fetching an event and its recordings from FDSN web services."""
