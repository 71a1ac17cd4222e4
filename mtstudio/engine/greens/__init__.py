"""Green's functions of layered models, and the synthetic seismograms that they make."""
