"""Runs acceptance cases that share one command once, and holds the result to the limits of them all.

usage: accept-together.py TOOLS OUTPUTS GROUP.CASE...
"""

import sys
import tomllib
from pathlib import Path

tools, outputs, *names = sys.argv[1:]
sys.path.insert(0, tools)
# Nothing is written beside the tools.
sys.dont_write_bytecode = True
from accept import run_case

groups = tomllib.loads((Path(tools) / "cases.toml").read_text())
cases = [groups[group][name] for group, name in (whole.split(".") for whole in names)]
assert len({(case["recording"], case["run"]) for case in cases}) == 1, "the cases differ in more than their limits"
merged = cases[0] | {"limits": " ".join(case["limits"] for case in cases)}
misses = run_case(names[0], merged, Path(tools).parent / "data", Path(outputs))
print("missed: " + "; ".join(misses) if misses else "all limits hold")
