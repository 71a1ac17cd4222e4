"""How far a solution can be trusted: uncertainty, source type, the verdict and the grade."""
