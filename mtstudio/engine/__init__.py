"""The science: arrays and frozen dataclasses in and out. No Qt, no files, no printing."""
