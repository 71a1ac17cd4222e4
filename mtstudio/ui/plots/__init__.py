"""Drawing that knows nothing of the session."""
