"""Recorded signals: from counts to filtered ground motion, and the faults met on the way."""
