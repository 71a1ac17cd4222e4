"""Green's functions of flat layered models."""
