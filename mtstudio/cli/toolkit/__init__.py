"""Commands that take the arguments of their namesakes in MTINV."""
