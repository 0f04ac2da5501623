"""The inputs that a result was made with, as it carries them for its report."""
