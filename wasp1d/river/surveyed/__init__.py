"""Manning and pool reaches that have surveyed sections, and the levels of any reach with a datum."""
