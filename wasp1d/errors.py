"""How the package says that something is wrong with what it was given."""


class InputError(ValueError):
    """Bad input. The message names the place, what was found and what was expected."""

    language: str | None = None  # of the message, once it has left a `speaking` block that chose one
