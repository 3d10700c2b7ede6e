"""The `auto` solver."""
