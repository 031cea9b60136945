"""The one error that the notation raises."""


class SpecificationError(ValueError):
    """A declaration is wrong: its units, a name that it uses, or a cycle that it closes."""
