"""The kinds of argument for which the meaning of each function is attested.

Excel has quirks, and a guess at one could prove a wrong workbook right. So a form is listed here
only if the tests pin it to results that Excel stored, or to Microsoft's documentation. The
calculator refuses any other. The operators are pinned for every kind, so they need no entry.
"""

from typing import NamedTuple

from .values import Error, Predicate, Scalar

NUMBER, TEXT, LOGICAL, ERROR = "a number", "text", "TRUE or FALSE", "an error"
EMPTY, OMITTED, RANGE, ARRAY = "an empty cell", "nothing", "a range", "an array"

# Where one value is wanted, a range is intersected with the formula's own row or column.
_ONE = frozenset({NUMBER, TEXT, LOGICAL, ERROR, EMPTY, RANGE})
_EACH = _ONE | {ARRAY}
_LIST = _EACH - {EMPTY}  # a reference to one cell is a range here, whatever it holds
_CELLS, _TABLE = frozenset({RANGE}), frozenset({RANGE, ARRAY})
_COUNT, _OPTION = frozenset({NUMBER}), frozenset({NUMBER, OMITTED})
_KEY = _ONE - {EMPTY}
_CRITERION = _EACH - {ERROR}


class Signature(NamedTuple):
    """The kinds for each of the `first` arguments, and for those that are then `repeated`."""

    first: tuple[frozenset[str], ...] = ()
    repeated: tuple[frozenset[str], ...] = ()

    def parameter(self, position: int) -> int:
        """The place in `parameters` that an argument answers to."""
        beyond = position - len(self.first)
        return position if beyond < 0 else len(self.first) + beyond % len(self.repeated)

    @property
    def parameters(self) -> tuple[frozenset[str], ...]:
        """The kinds that each parameter accepts, with the repeated ones last."""
        return self.first + self.repeated


def _alike(names: str, signature: Signature) -> dict[str, Signature]:
    return dict.fromkeys(names.split(), signature)


SIGNATURES = {
    **_alike("MOD POWER", Signature(repeated=(_EACH,))),
    **_alike("ABS ISBLANK ISERROR ISNA ISNUMBER ISTEXT NOT", Signature((_EACH,))),
    **_alike("AND AVERAGE OR PRODUCT", Signature(repeated=(_LIST,))),
    **_alike("MAX MIN", Signature(repeated=(_LIST - {LOGICAL},))),
    **_alike("IFERROR IFNA", Signature((_EACH, _EACH - {LOGICAL, EMPTY}))),
    **_alike(
        "HLOOKUP VLOOKUP",
        Signature((_KEY, _TABLE, _COUNT, _COUNT | {LOGICAL})),
    ),
    "CHOOSE": Signature((_ONE,), (frozenset({NUMBER, TEXT, RANGE}),)),
    "IF": Signature((_EACH | {OMITTED}, _LIST | {OMITTED}, _LIST | {OMITTED})),
    "IFS": Signature(repeated=(_ONE, _KEY - {LOGICAL})),
    "INDEX": Signature((_TABLE, _OPTION | {ERROR}, _OPTION)),
    "LET": Signature(repeated=(frozenset(),)),  # its values are judged where they are used
    "MATCH": Signature((_KEY, _TABLE, _COUNT)),
    "MMULT": Signature(repeated=(_TABLE,)),
    "OFFSET": Signature((_CELLS, _COUNT, _COUNT, _OPTION, _OPTION)),
    "ROUND": Signature((_EACH, _ONE)),
    "SQRT": Signature((_EACH - {RANGE},)),
    "SUM": Signature(repeated=(_EACH,)),
    "SUMIF": Signature((_CELLS, _CRITERION, _CELLS)),
    "SUMIFS": Signature((_CELLS,), (_CELLS, _CRITERION)),
    "SUMPRODUCT": Signature(repeated=(_TABLE | {NUMBER},)),
    "TRANSPOSE": Signature((_TABLE | {NUMBER},)),
    "XLOOKUP": Signature(
        (_KEY, _TABLE, _TABLE, _OPTION | {TEXT}, _OPTION, _COUNT),
    ),
}


# The arguments that choose between branches or cells, by their place in the function's parameters.
_DECIDING = {
    **dict.fromkeys(["AND", "CHOOSE", "IF", "IFS", "NOT", "OR"], (0,)),
    **dict.fromkeys(["ISBLANK", "ISERROR", "ISNA", "ISNUMBER", "ISTEXT"], (0,)),
    **dict.fromkeys(["HLOOKUP", "VLOOKUP"], (0, 2, 3)),
    **dict.fromkeys(["INDEX", "SUMIFS"], (1, 2)),
    "MATCH": (0, 1, 2),
    "OFFSET": (1, 2, 3, 4),
    "SUMIF": (0, 1),
    "XLOOKUP": (0, 1, 4, 5),
}


def decides(function: str, position: int) -> bool:
    """Return whether this argument of a function decides a branch or a lookup."""
    return function in _DECIDING and SIGNATURES[function].parameter(position) in _DECIDING[function]


class ArgumentForm(NamedTuple):
    """One argument of a function, counted from 0."""

    operation: str
    position: int
    kind: str

    @property
    def is_attested(self) -> bool:
        """Whether Excel's handling of this kind of value in this position is known."""
        signature = SIGNATURES[self.operation]
        return self.kind in signature.parameters[signature.parameter(self.position)]

    def __str__(self) -> str:
        return f"{self.operation} has {self.kind} as argument {self.position + 1}"


def kind_of(value: Scalar) -> str:
    """Return whether a value is empty, text, logical, an error or a number."""
    if value is None:
        return EMPTY
    if isinstance(value, str):
        return TEXT
    if isinstance(value, bool | Predicate):
        return LOGICAL
    return ERROR if isinstance(value, Error) else NUMBER
