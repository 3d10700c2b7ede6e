"""Readers: one module or package for each input format."""
