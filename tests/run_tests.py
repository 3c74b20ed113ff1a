"""Runs the lit tests and the unit tests together, under lit, and ends with one count."""
import json
import subprocess
import sys
from pathlib import Path


def main(lit, llvm_tools, build, pattern="."):
    tests = Path(__file__).resolve().parent
    report = Path(build) / "test-results.json"
    report.unlink(missing_ok=True)
    done = subprocess.run([sys.executable, "-B", lit, "--succinct", "--verbose", "--no-progress-bar",
                           f"--filter={pattern}", f"--output={report}", f"-Dbuild={build}",
                           f"-Dllvm_tools={llvm_tools}", tests / "lit", tests / "unit"])
    codes = [test["code"] for test in json.loads(report.read_text())["tests"]] if report.exists() else []
    passed = codes.count("PASS")
    failed = len(codes) - passed - codes.count("EXCLUDED") - codes.count("UNSUPPORTED")
    print(f"{passed} passed, {failed} failed")
    return 1 if done.returncode or failed or not passed else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
