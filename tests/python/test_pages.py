"""The examples of the manual and the notebook. They run in other processes, whose children are not ours."""
import subprocess
import sys
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RUN_NOTEBOOK = """
import json, os, mkc, nbclient, nbformat
# The kernel is the system's Python, which knows nothing of this environment.
os.environ["PYTHONPATH"] = os.path.dirname(mkc.__path__[0])
book = nbformat.read("tour.ipynb", 4)
nbclient.execute(book, timeout=300)
print(json.dumps([output.get("data") for cell in book.cells for output in cell.get("outputs", [])]))
"""


class Pages(unittest.TestCase):
    def test_the_manual(self):
        done = subprocess.run([sys.executable, "-m", "doctest", "-v", "docs/python.md"], cwd=ROOT,
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assertRegex(done.stdout, r"\n[1-9]\d* passed")

    def test_the_notebook(self):
        shown = subprocess.check_output([sys.executable, "-c", RUN_NOTEBOOK], cwd=ROOT / "examples", text=True)
        self.assertIn(r"\\frac{q}{p + q}", shown)
        self.assertIn(r"\\frac{7 \\lambda + \\mu}{12 \\lambda^{2}}", shown)
        self.assertIn('"image/svg+xml": "<svg', shown)
