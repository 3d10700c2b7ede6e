"""Bundled examples and templates."""
