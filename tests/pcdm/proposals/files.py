"""Writes amendment files, for tests."""

import tomlkit


def amendment(path, *changes, name="trial", **more):
    top = {"amendment_version": 1, "name": name, "summary": "A trial.", **more}
    path.write_text(tomlkit.dumps({**top, "change": list(changes)}), encoding="utf-8")
    return path


def rewrite(figure, formula, **more):
    return {"figure": figure, "formula": formula, **more}


def row(label, **more):
    return {"table": "allocation_rules", "row": label, **more}


LEVY = {"input": "levy", "unit": "£m", "default": 2}
