"""The hand-made workbooks in the history of f20/power-models."""

import subprocess

WORKBOOKS = ("SchizoM-dea15dcc", "SchizoM-35cc42eb", "MasterM-dea15dcc", "MasterM-fc3777e3")
CORRECTED = WORKBOOKS[0]


def extracted(models, workbook, folder):
    name, commit = workbook.split("-")
    command = ["git", "-C", models, "show", f"{commit}:ModelM/Handmade/{name}.xlsx"]
    path = folder / f"{workbook}.xlsx"
    path.write_bytes(subprocess.run(command, check=True, capture_output=True).stdout)
    return path
