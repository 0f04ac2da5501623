"""Reaches with a datum. Their arithmetic is compiled apart, when a river first needs it."""
