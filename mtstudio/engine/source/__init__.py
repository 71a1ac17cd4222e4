"""The source: moment tensors, their decomposition and radiation, and the source time function."""
