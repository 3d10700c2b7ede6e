"""Geometry and motion for the HTML viewer and the glTF file."""
