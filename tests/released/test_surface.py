import re

import pytest

from .surface import flags, names, output_keys, recorded

KINDS = {names: r"(?!pcdm )", flags: r"pcdm \S+ -\S+$", output_keys: r"pcdm .*: (JSON|CSV) "}


@pytest.mark.slow
@pytest.mark.parametrize("present", KINDS)
def test_nothing_that_was_released_has_gone(present):
    released = {line for line in recorded() if re.match(KINDS[present], line)}
    assert len(released) > 100
    assert sorted(released - set(present())) == []


def newly_required(released, present):
    parameters = (re.fullmatch(r"(.+)\(\w+: (\w+)\)", line) for line in present - released)
    # A class that is only ever returned has no parameter on record.
    called = {line.partition("(")[0] for line in released if not re.search(r"\.[A-Z]\w*$", line)}
    added = [found for found in parameters if found and found[1] in called]
    return [new[0] for new in added if f"{new[1]}({new[2]} is optional)" not in present]


def test_no_released_function_has_gained_a_parameter_that_it_requires():
    released, present = set(recorded()), set(names())
    assert newly_required(released, present) == []
    assert newly_required(released, present | {"pcdm.load(1: x)"}) == ["pcdm.load(1: x)"]
