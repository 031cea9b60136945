"""Seeded formulas, kept to what Excel and LibreOffice agree on.

LibreOffice takes a truth for a number, so none goes where only numbers count.
"""

import random

# Numbers with gaps; the same with text; labels; and rising keys.
COLUMNS = {
    "A": [3, -2.5, None, 0, 7, 0.125, -4, 12],
    "B": [1, "n/a", 2.25, " ", None, -6, 0, 5],
    "C": ["LV", "HV", "lv", "EHV", "HV/LV", "HV", None, "LV mains"],
    "D": [-5, -1, 0, 2, 3, 7, 10, 20],
}
ROWS = 8
NAMES = {"Rate": "Data!$A$6", "Keys": "Data!$D$1:$D$8"}

# {n} is a number, {t} a truth, {s} text, {c} a criterion, {r} a range and {i} a small whole number.
_NUMBERS = (
    "({n}+{n})", "({n}-{n})", "{n}*{n}", "{n}/{n}", "-({n})", "({n})%", "({n})^2", "{n}*({t})",
    "SUM({r},{n})", "SUM(Data!B:B)", "PRODUCT({r})", "AVERAGE({r},{n})", "MIN({r})", "MAX({r},{n})",
    "MIN({n},{n})", "ABS({n})", "ROUND({n}*1.0137,{i}-2)", "MOD({i}*{i}-9,{i})",
    "IF({t},{n},{n})", "IFERROR({n},{n})", "IFERROR(NA(),{n})", "CHOOSE({i},{n},{n},{n})",
    "SUMPRODUCT({r},{r})", "SUMPRODUCT((Data!C1:C8={s})*Data!A1:A8)",
    "SUMPRODUCT(--(Keys>{i}),{r})", "SUMPRODUCT({{1;2;3;4;5;6;7;-8}},{r})", "SUM({{1,2;3,4.5}})",
    "SUMIF(Data!C1:C8,{s},{r})", "SUMIF(Data!C:C,{s},Data!A:A)", "SUMIF({r},{c})",
    'SUMIF(Data!C1:C8,"*V",{r})', "SUMIFS({r},Data!C1:C8,{s},Keys,{c})",
    "MATCH({s},Data!C1:C8,0)", "MATCH({i}*{i}-9,Keys)", "INDEX(Keys,{i})",
    "INDEX(Data!A1:D8,{i},4)", "VLOOKUP({s},Data!C1:D8,2,FALSE)", "VLOOKUP({i},Data!D1:D8,1)",
    'HLOOKUP("b",{{"a","b";1,2}},2,0)', "Data!B{i}*1",
)  # fmt: skip
_TRUTHS = (
    "{n}>{i}+0.01", "{n}<=0.001", "{i}={i}", "{s}={s}", "{s}<>Data!C{i}", "AND({t},{t})",
    "OR({t},{t})", "NOT({t})", "ISERROR({n})", "ISNUMBER(Data!B{i})", "ISBLANK(Data!A{i})",
    "ISTEXT(Data!B{i})", "ISNA({n})", 'Data!A{i}=""', "Data!A{i}=0",
)  # fmt: skip
_LEAVES = {
    "n": ("Data!A{i}", "Data!$D${i}", "Rate", "2", "0.5", "0"),
    "t": ("{i}>2", "Data!A{i}<0"),
    "s": ('"LV"', '"hv"', '"EHV"', '"none"', '"L"&"V"', "Data!C{i}"),
    "c": ('">0"', '"<=2"', '"<>7"', "3", '">"&{i}'),
    "r": ("Data!A1:A8", "Data!B1:B8", "Keys"),
    "i": ("1", "2", "3", "4", "5"),
}


def formulas(count, seed=0):
    generator = random.Random(seed)

    def made(kind, depth):
        forms = {"n": _NUMBERS, "t": _TRUTHS}.get(kind) if depth else None
        return generator.choice(forms or _LEAVES[kind]).format_map(Parts(max(depth - 1, 0)))

    class Parts:
        def __init__(self, depth):
            self.depth = depth

        def __getitem__(self, kind):
            return made(kind, self.depth)

    return [f"={made('n', 1 + number % 3)}" for number in range(count)]
