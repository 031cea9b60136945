"""Seeded formulas with every followed function and operator, on ranges larger than their data."""

import random
import re

DATA_ROWS, DATA_COLUMNS = 4, "ABC"
_CONTENTS = (None, None, None, 0, 1, 1, 2, -3, 0.5, "LV", "HV", "x")

# {n} is a number, {t} a truth and {k} a key. {a} is an array or range of the full size, of which
# {c} is a column and {r} a row. {R}, {C} and {A} are such ranges themselves.
_FORMS = {
    "n": (
        "SUM({a})", "SUM({a})", "SUM({c}*{r})", "SUM({c}*{{1,0}})", "SUM({{0;1}}*{r})",
        "SUM({a},{c})", "SUMPRODUCT({a})", "SUMPRODUCT({a},{a})", "SUMPRODUCT({c}*({a}=\"\"))",
        "SUMPRODUCT({c},{c})", "AVERAGE({a})", "AVERAGE({c},2)", "MAX({a})", "MIN({a})",
        "MIN({c},{r})", "PRODUCT({c})", "PRODUCT(({r}=0)*1)", "INDEX({a},{i},{j})",
        "INDEX({c},{i})", "SUM(INDEX({a},0,{j}))", "SUM(INDEX({a},{i},0))", "MATCH({k},{c},0)",
        "MATCH({k},{r},0)", "MATCH(1,({c}=0)*1,0)", "MATCH(5,{c}*0)", "VLOOKUP({k},{a},{j},FALSE)",
        "HLOOKUP({k},{a},{i},FALSE)", "VLOOKUP(9,{a}*0,{j})", "SUMIF({C},{k},{C})",
        'SUMIF({A},">0")', 'SUMIF({C},"<>LV",{C})', 'SUMIF({C},"",{C})',
        'SUMIFS({C},{C},{k},{C},"<>2")', "SUM(MMULT({r}*1,TRANSPOSE({r}*1)))",
        "SUM(MMULT(({a}=0)*1,TRANSPOSE(({r}=0)*1)))", "SUM(TRANSPOSE({a}))",
        "SUM(TRANSPOSE({c})*{c})", "SUM(OFFSET({C},1,1,{i}))", "IF({t},{n},{n})", "IFERROR({n},7)",
        "IFNA({n},7)", "({n}+{n})", "CHOOSE({j}*0+2,5,{n})", "SUM(CHOOSE(2,1,{C}))",
    ),
    "t": (
        "AND({a}=0)", 'OR({c}="")', "OR({a}>1)", "AND({C})", "NOT({n}>1)", "ISERROR({n})",
        "ISNA({n})",
    ),
    "{}": (
        "({x}+{x})", "({x}-1)", "({x}*{x})", "(1/({x}+9))", "({x}^2)", "(({x}=0)*1)",
        '(({x}="")*1)', "(({x}<>{x})*1)", "(({x}<1)*2)", "(({x}>=1)*1)", "(({x}<=0)+({x}>0))",
        '((({x}&"a")="a")*1)', "(-{x})", "({x}%)", "ABS({x})", "ROUND({x}*1.3,0)", "MOD({x}+5,2)",
        "POWER({x},2)", "(ISBLANK({X})*1)", "(ISNUMBER({x})*1)", "(ISTEXT({x})*1)",
        "(ISERROR(1/{x})*1)", "(ISNA({x})*1)", "(NOT({x}=1)*1)", "IF({x}=0,2,3)", "IF({x}=1,{x},4)",
        "IFERROR({x}*1,6)", "IFERROR(1/{x},6)", "IFNA({x},6)",
    ),
}  # fmt: skip
# LibreOffice 7 has none of these. A root is never exact, so no proof follows one.
_NEWER = (
    "XLOOKUP({k},{c},{c})", "XLOOKUP({k},{c},{c},9,0,-1)", "XLOOKUP(0,{c}*0,{c}*1,9,0,-1)",
    "XLOOKUP(1.5,{c},{c},9,1)", "XLOOKUP(1.5,{c},{c},9,-1)", "SUM(XLOOKUP({k},{c},{a}))",
    "LET(y,{a},SUM(y*y))", "IFS({t},1,TRUE(),{n})", "SUM(SQRT({c}*0))", "IF(FALSE(),NA(),{n})",
)  # fmt: skip


def contents(generator, *, words=True):
    """The rows of a sheet named X."""
    choices = [each for each in _CONTENTS if words or not isinstance(each, str)]
    return [generator.choices(choices, k=len(DATA_COLUMNS)) for _ in range(DATA_ROWS)]


def formula(generator: random.Random, height, last_column, *, newer=False):
    """An array formula that gives one number, from ranges of this height and width on sheet X."""
    width = ord(last_column) - ord("A") + 1
    leaves = {
        "A": lambda: f"X!A1:{last_column}{height}",
        "C": lambda: "X!{0}1:{0}{1}".format(generator.choice(DATA_COLUMNS + last_column), height),
        "R": lambda: "X!A{0}:{1}{0}".format(generator.randint(1, DATA_ROWS + 1), last_column),
        "k": lambda: generator.choice(['"LV"', '"hv"', "1", "0", "2"]),
        "i": lambda: str(generator.choice([1, 2, 3, DATA_ROWS + 2, height])),
        "j": lambda: str(generator.choice([1, 2, 3, width])),
    }

    def made(kind, depth):
        if kind in leaves:
            return leaves[kind]()
        if kind in "acr":
            if depth <= 0 or generator.random() < 0.25:
                return made(kind.upper(), 0)
            form = generator.choice(_FORMS["{}"])
            form = form.replace("{x}", f"{{{kind}}}").replace("{X}", f"{{{kind.upper()}}}")
        elif depth <= 0 and kind == "n":
            form = "SUM({A})"
        else:
            form = generator.choice(_FORMS[kind] + (_NEWER if newer and kind == "n" else ()))
        return form.format_map(Parts(depth - 1))

    class Parts:
        def __init__(self, depth):
            self.depth = depth

        def __getitem__(self, kind):
            return made(kind, self.depth)

    text = made("n", generator.randint(2, 3))
    return re.sub(r"\b(IFNA|IFS|LET|XLOOKUP)\(", r"_xlfn.\1(", text)
