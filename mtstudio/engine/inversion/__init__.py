"""The inversion: each station's sums, their weights, the grid of solutions, and the fits."""
