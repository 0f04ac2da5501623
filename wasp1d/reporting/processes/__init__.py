"""What the reports of other results show of the bed, heat, pH and bottom algae."""
