"""Where a number comes from: its formula, the values put in, and so on down to the inputs."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from ...catalogue.artefacts import Commentary, Program
from ...engine.evaluation.figures import Evaluation
from ...errors import InputError, UnknownNameError
from ...names import key
from ...wording import quoted, with_unit


@dataclass(frozen=True)
class Explanation:
    """One node in the tree that explains a figure.

    `formula` is empty for an input, and for a figure that is too deep in the tree to be opened.
    """

    name: str
    title: str
    paragraph: str
    value: float | None
    unit: str
    formula: str = ""
    substituted: str = ""
    limit: str = ""
    parts: list[Explanation] = field(default_factory=list)
    given: bool = False
    fitted: str | None = None  # to this


def figures_named(name: str, program: Program, commentary: Commentary) -> list[str]:
    """The figures meant by a figure's or quantity's name, a legal term, a paragraph or a cell."""
    wanted = key(name).removeprefix("paragraph")
    if found := commentary.paragraphs.get(wanted):
        return found
    if reason := commentary.without_formula.get(wanted):
        raise NoFormula(reason)
    if named := program.resolver.named(name):
        return program.resolver.figures_of(named)
    near = program.resolver.suggestion(name)
    raise UnknownNameError(
        f"Nothing is called {quoted(name)}.{near} `pcdm explain` lists the names."
    )


class NoFormula(InputError):
    """The user asked to explain a paragraph that calculates nothing."""


def explain(name: str, commentary: Commentary, results: Evaluation, depth: int) -> Explanation:
    """Build a tree `depth` levels deep. A figure used twice is opened only where it is nearest."""
    root = _explained(name, commentary, results, in_full=True)
    opened, layer = {name}, [root]
    for remaining in range(depth, 0, -1):
        below = []
        for parent in layer:
            for used in results.model.program.figures[parent.name].uses:
                in_full = remaining > 1 and used not in opened
                parent.parts.append(_explained(used, commentary, results, in_full=in_full))
                if in_full:
                    opened.add(used)
                    below.append(parent.parts[-1])
        if not (layer := below):
            break
    return root


def _explained(
    name: str, commentary: Commentary, results: Evaluation, *, in_full: bool
) -> Explanation:
    program = results.model.program
    info, value = program.about(name), results.get(name)
    brief = Explanation(
        name, info.title, info.citation, None if value is None else float(value), info.unit
    )
    if name in program.inputs:
        given = name in program.given
        title = info.title if given else f"Input: {info.title}"
        return replace(brief, title=title, given=given, fitted=results.dataset.fitted.get(name))
    limit = " ".join(
        f"The {kind} {'acted' if state == 'acted' else 'did not act'}."
        for kind, state in results.limits.get(name, ())
    )
    if not in_full:
        return replace(brief, limit=limit)

    def number(figure: str) -> str:
        if figure not in results:
            return "undefined"
        text = with_unit(results[figure], program.about(figure).unit)
        return f"({text})" if text.startswith("-") else text

    formula, pieces = commentary.formulas[name]
    substituted = "".join(number(p) if place % 2 else p for place, p in enumerate(pieces))
    return replace(brief, formula=formula, substituted=substituted, limit=limit)
