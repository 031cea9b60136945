"""Prints each of the project's dependencies pinned to the lowest version that it states."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = (group for name, group in project["optional-dependencies"].items() if name != "dev")
for group in (project["dependencies"], *extras):
    for requirement in group:
        if ">=" in requirement:
            print(requirement.partition(",")[0].replace(">=", "=="))
