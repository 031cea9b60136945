"""Works out the numbers that Word gives to paragraphs automatically."""

import re
from typing import Any

_ROMAN = {100: "c", 90: "xc", 50: "l", 40: "xl", 10: "x", 9: "ix", 5: "v", 4: "iv", 1: "i"}


def setting(element: Any, path: str) -> str | None:
    """Return the `val` of a descendant element. One that has no `val` counts as switched on."""
    found = None if element is None else element.find(path)
    return None if found is None else str(found.get("val", "1"))


class Numbering:
    """The automatic numbering of a Word document, which advances as its paragraphs are read."""

    def __init__(self, part: Any) -> None:
        lists = (
            {} if part is None else {a.get("abstractNumId"): a for a in part.iter("abstractNum")}
        )
        linked = {setting(a, "styleLink"): name for name, a in lists.items()}
        self._lists: dict[str, tuple[str, dict[int, Any]]] = {}
        self._restarts: dict[str, dict[int, int]] = {}
        self._counts: dict[str, dict[int, int]] = {}
        for instance in () if part is None else part.iter("num"):
            name = setting(instance, "abstractNumId")
            if style := setting(lists.get(name), "numStyleLink"):
                name = linked.get(style)
            levels = [*(lists[name].iter("lvl") if name in lists else ()), *instance.iter("lvl")]
            self._lists[instance.get("numId")] = (
                str(name),
                {int(n.get("ilvl", 0)): n for n in levels},
            )
            self._restarts[instance.get("numId")] = {
                int(override.get("ilvl", 0)): int(start)
                for override in instance.iter("lvlOverride")
                if (start := setting(override, "startOverride"))
            }

    def level_of(self, instance: str, styles: list[str]) -> int:
        """The level that a paragraph's style is tied to."""
        levels = self._lists.get(instance, ("", {}))[1]
        return next((n for n, level in levels.items() if setting(level, "pStyle") in styles), 0)

    def next_label(self, instance: str, depth: int) -> str:
        """Advance a list's numbering, and return the label of its next paragraph."""
        name, levels = self._lists.get(instance, ("", {}))
        if depth not in levels:
            return ""
        # Instances of one list share their counts, but each may restart them on its first use.
        counts, restarts = self._counts.setdefault(name, {}), self._restarts[instance]
        for level in range(depth + 1):
            if level in restarts:
                counts[level] = restarts.pop(level)
            elif level not in counts:
                counts[level] = int(setting(levels.get(level), "start") or 0)
            elif level == depth:
                counts[level] += 1
        for level in [
            n for n in counts if n > depth and setting(levels.get(n), "lvlRestart") != "0"
        ]:
            del counts[level]
        if setting(levels[depth], "numFmt") == "bullet":
            return "•"

        def spelt(place: re.Match[str]) -> str:
            level = int(place[1]) - 1
            legal = setting(levels[depth], "isLgl") == "1"
            form = "decimal" if legal else setting(levels.get(level), "numFmt") or "decimal"
            return _spelt(counts.get(level, 0), form)

        return re.sub(r"%([1-9])", spelt, setting(levels[depth], "lvlText") or "")


def _spelt(count: int, form: str) -> str:
    if form.endswith("Letter") and 0 < count < 1000:
        text = chr(ord("a") + (count - 1) % 26) * ((count + 25) // 26)
    elif form.endswith("Roman") and 0 < count < 400:
        text = ""
        for size, letters in _ROMAN.items():
            times, count = divmod(count, size)
            text += letters * times
    else:
        text = {"none": "", "decimalZero": f"{count:02}"}.get(form, str(count))
    return text.upper() if form.startswith("upper") else text
