"""Recorded signals: what can be wrong with them."""
