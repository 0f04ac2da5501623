"""The arithmetic of dynamic reaches, which numba compiles."""
