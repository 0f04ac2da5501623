"""The river itself: its network, its long profiles and its sections, for a run and for `check`."""
