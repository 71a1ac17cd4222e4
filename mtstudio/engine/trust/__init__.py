"""How far a solution can be trusted: source type, uncertainty and resolution."""
