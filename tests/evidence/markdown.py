def table(headings, rows):
    yield ""
    for row in (headings, ["---"] * len(headings), *rows):
        yield f"| {' | '.join(map(str, row))} |"
    yield ""


def charging_year(start):
    return f"{start}/{(start + 1) % 100}"
