"""What a run has to say about the bed, heat, pH and bottom algae."""
