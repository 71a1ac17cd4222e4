"""What a solution's source was, and how far it can be trusted: the verdict and the grade."""
