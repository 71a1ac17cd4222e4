"""Finding, reading and matching an event's files."""
