import os
import sys
from pathlib import Path

import lit.formats

config, params = globals()["config"], globals()["lit_config"].params
tests = Path(__file__).resolve().parent.parent
build = Path(params["build"])

config.name = "lit"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".mkc", ".test"]
config.excludes = ["Inputs"]
config.test_source_root = str(tests / "lit")
config.test_exec_root = str(build / "tests" / "lit")
config.environment["PATH"] = os.pathsep.join(
    [str(build / "bin"), str(tests / "tools"), params["llvm_tools"], os.environ["PATH"]])
config.environment["PYTHONDONTWRITEBYTECODE"] = "1"
config.environment["PYTHONUTF8"] = "1"
# A sanitizer reserves more address space than any cap allows.
is_sanitized = "-fsanitize=" in (build / "CMakeCache.txt").read_text()
if is_sanitized:
    config.available_features.add("sanitizer")
config.substitutions += [
    ("%cap_memory", "true" if is_sanitized else "ulimit -v 4194304"),
    ("%examples", f"'{tests.parent / 'examples'}'"),
    ("%root", f"'{tests.parent}'"),
    ("%build", f"'{build}'"),
    ("%python", f"'{sys.executable}'"),
    # Everything but the amount of white space within a line must match.
    ("%check", "FileCheck --match-full-lines"),
]
