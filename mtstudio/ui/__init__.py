"""The window. Its thread never computes or reads waveforms."""
