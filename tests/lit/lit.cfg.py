import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import lit.formats

config, params = globals()["config"], globals()["lit_config"].params
tests = Path(__file__).resolve().parent.parent
build = Path(params["build"])

config.name = "lit"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".mkc", ".mkir", ".test"]
config.excludes = ["Inputs"]
config.test_source_root = str(tests / "lit")
config.test_exec_root = str(build / "tests" / "lit")
config.environment["PATH"] = os.pathsep.join(
    [str(build / "bin"), str(tests / "tools"), params["llvm_tools"], os.environ["PATH"]])
config.environment["PYTHONDONTWRITEBYTECODE"] = "1"
config.environment["PYTHONUTF8"] = "1"
# A test that builds again must find what this build found.
for name in os.environ:
    if re.fullmatch(r"CXX|CXXFLAGS|LDFLAGS|CMAKE_\w+", name):
        config.environment[name] = os.environ[name]
top = next(folder for folder in [build, *build.parents] if (folder / "CMakeCache.txt").exists())
if top == build:
    config.available_features.add("top-level")
cache = (top / "CMakeCache.txt").read_text()
toolchain = re.findall(r"^CMAKE_CXX_(?:COMPILER|FLAGS):.*", cache, re.MULTILINE)
# A sanitizer reserves more address space than any cap allows.
is_sanitized = "-fsanitize=" in cache
if is_sanitized:
    config.available_features.add("sanitizer")
if not is_sanitized and (build / "python" / "_worker").exists():
    config.available_features.add("python-module")
if shutil.which("chromedriver"):
    config.available_features.add("chromium")
if os.environ.get("MKC_SLOW_TESTS"):
    config.available_features.add("slow")
config.substitutions += [
    ("%cap_memory", "true" if is_sanitized else "ulimit -v 4194304"),
    ("%examples", f"'{tests.parent / 'examples'}'"),
    ("%root", f"'{tests.parent}'"),
    ("%build", f"'{build}'"),
    # An instrumented library links only to a client that is built the same way.
    ("%cxx_settings", shlex.join("-D" + setting for setting in toolchain)),
    ("%python", f"'{sys.executable}'"),
    # Everything but the amount of white space within a line must match.
    ("%check", "FileCheck --match-full-lines"),
]
