"""Surveyed cross-sections, from a surveyor's table or a HEC-RAS geometry file."""
