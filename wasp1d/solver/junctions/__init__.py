"""Transport where chains do not form a tree: through the junctions of dynamic reaches, and through pumps."""
