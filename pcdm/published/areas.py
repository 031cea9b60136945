"""The fourteen distribution areas."""

import re

from ..names import key

# Each area's GSP group, its name, and the keys of what its DNO has been called.
_AREAS = [
    ("J", "South East", r"southeast|(ukpn|edfen)spn|^spn"),
    ("B", "East Midlands", r"eastmid|eastm$|^cneast"),
    ("E", "West Midlands", r"westmid|westm$|^cnwest"),
    ("K", "South Wales", r"southwales|swales"),
    ("L", "South West", r"southwest|swest"),
    ("A", "Eastern", r"^easternpower|(ukpn|edfen)epn|^epn"),
    ("C", "London", r"londonpower|(ukpn|edfen)lpn|^lpn"),
    ("D", "Merseyside and North Wales", r"manweb|spm$"),
    ("F", "North East", r"northeast|nedl$"),
    ("G", "North West", r"northwest|^enw"),
    ("H", "Southern", r"southernelectricpower|sepd"),
    ("M", "Yorkshire", r"yorkshire|yedl$"),
    ("N", "South Scotland", r"spdistribution|spd$"),
    ("P", "North Scotland", r"scottishhydro|shepd"),
]


def area_of(company: str) -> str:
    """Find the distribution area in a company's name.

    An LDNO's schedule names its area by GSP group, as in "_G" or "in G".
    """
    if group := re.search(r"(?:_|\b(?:GSP(?: [Gg]roup)?[ _-]*|(?:in|[Aa]rea) ))([A-P])\b", company):
        return next((name for letter, name, _ in _AREAS if letter == group[1]), "")
    return next((name for _, name, known in _AREAS if re.search(known, key(company))), "")
