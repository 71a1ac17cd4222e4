"""The one estimator: the sums, the fit with its shifts and weights, the grid, and resampling."""
