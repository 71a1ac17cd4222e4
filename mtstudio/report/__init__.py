"""Figures and documents, drawn without a display."""
