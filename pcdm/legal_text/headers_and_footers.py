"""Finds page headers and footers by where they recur, and never by what they say.

Each line's numbers are blanked out to give a template. Working inwards from the top and the foot of
each page, a line is a header or footer while its template recurs at that height on enough pages. In
text with no page breaks, the template must recur at roughly even intervals.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from statistics import median

from .lines import Line

_FEWEST_PAGES = 3
_PART_OF_THE_PAGES = 0.4  # left and right pages may each have their own
_NEARLY_ALL_PAGES = 0.9
_SAME_HEIGHT, _LINE_HEIGHT = 2, 12  # points
_EDGE = 3  # lines at the top or foot of a page of plain text
# With no page breaks to go by: how often a line must recur, how far apart, and how unevenly.
_FEWEST_REPEATS, _PAGE_LINES, _MOST_UNEVEN = 5, range(8, 90), 2.5

_PAGE_NUMBER = re.compile(r"(?i)\d+|\b(?=[ivxl])(xl|l)?x{0,3}(ix|iv|v?i{0,3})\b")

_Pages = Sequence[Sequence[Line]]
_Place = tuple[bool, float, str]  # whether it is at the foot, how far from that edge, and its shape


def headers_and_footers(pages: _Pages) -> set[Line]:
    """Find the lines that recur at the top or bottom of the pages."""
    if len(pages) < _FEWEST_PAGES:
        return _recurring_evenly([line for page in pages for line in page])
    edges = [list(_from_edge(page, is_foot)) for page in pages for is_foot in (False, True)]
    seen: dict[tuple[bool, str], list[float]] = defaultdict(list)
    for is_foot, distance, template in (place for edge in edges for place, _ in edge):
        seen[is_foot, template].append(distance)

    @cache
    def times(is_foot: bool, distance: float, template: str) -> int:
        return sum(abs(at - distance) <= _SAME_HEIGHT for at in seen[is_foot, template])

    # Each part of a long document may have its own header, at a height that only headers have.
    repeats = Counter(p[:2] for edge in edges for p, _ in edge if times(*p) >= _FEWEST_PAGES)

    def is_header_or_footer(place: _Place, first: Line, on_page_one: bool) -> bool:
        is_reserved = repeats[place[:2]] >= _NEARLY_ALL_PAGES * len(pages)
        if on_page_one and is_reserved and first.heights:  # that page may have its own
            return True
        if first.text == "1" and not (first.heights or on_page_one):  # it is a table's cell
            return False
        needed = 0 if is_reserved else _PART_OF_THE_PAGES * len(pages)
        return times(*place) >= max(needed, _FEWEST_PAGES)

    found: set[Line] = set()
    for edge in edges:
        for place, lines in edge:
            if not is_header_or_footer(place, lines[0], lines[0] in pages[0]):
                break  # the body starts here, so nothing further in is furniture
            found.update(lines)
    return found


def _from_edge(page: Sequence[Line], is_foot: bool) -> Iterator[tuple[_Place, list[Line]]]:
    """A page's lines from one edge inwards. Lines side by side in a PDF are taken together."""
    if not all(line.heights for line in page):
        for count, line in enumerate((page[::-1] if is_foot else page)[:_EDGE]):
            yield (is_foot, count * _LINE_HEIGHT, _template([line])), [line]
        return
    bands: list[tuple[float, list[Line]]] = []
    for distance, line in sorted((each.heights[is_foot], each) for each in page if each.heights):
        if not bands or distance - bands[-1][0] > _SAME_HEIGHT:
            bands.append((distance, []))
        bands[-1][1].append(line)
    for distance, lines in bands:
        yield (is_foot, round(distance), _template(sorted(lines))), lines


def _template(lines: Sequence[Line]) -> str:
    """The lines' text without spaces, and with # for numbers that change from page to page."""
    return _PAGE_NUMBER.sub("#", " ".join(line.marked for line in lines)).replace(" ", "")


def _recurring_evenly(lines: Sequence[Line]) -> set[Line]:
    """The lines that recur about a page apart, in text that has no page breaks."""
    places: dict[str, list[int]] = defaultdict(list)
    for place, line in enumerate(lines):
        if not line.text.isdecimal():
            places[_template([line])].append(place)
    found: set[Line] = set()
    for each in (*places.values(), _page_numbers(lines)):
        gaps = [b - a for a, b in pairwise([0, *each, len(lines)])]
        is_even = all(gap in _PAGE_LINES for gap in gaps[1:-1])
        if len(each) >= _FEWEST_REPEATS and is_even and max(gaps) <= _MOST_UNEVEN * median(gaps):
            found.update(lines[place] for place in each)
    return found


def _page_numbers(lines: Sequence[Line]) -> list[int]:
    """The places of the lone numbers that count up, as those of pages do."""
    lone = [
        (at, int(line.text)) for at, line in enumerate(lines) if re.fullmatch(r"\d{1,4}", line.text)
    ]
    steps = (pair for pair in pairwise(lone) if pair[1][1] == pair[0][1] + 1)
    higher = pairwise(each for each in lone if each[1] > 1)  # a 1 between them is a table's cell
    pairs = [*steps, *(pair for pair in higher if pair[1][1] == pair[0][1] + 1)]
    return sorted({at for pair in pairs for at, _ in pair})
