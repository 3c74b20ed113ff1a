"""The build backend for pip. CMake does the work, and nothing has to be downloaded for it."""
from __future__ import annotations

import base64
import hashlib
import os
import re
import shutil
import subprocess
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
VERSION = re.findall(r"project\(mkc VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
METADATA = f"""Metadata-Version: 2.1
Name: mkc
Version: {VERSION}
Summary: Exact formulas for Markov chains
Requires-Python: >=3.9
Requires-Dist: sympy
"""


def _has_configured_root(folder: Path) -> bool:
    cache = folder / "CMakeCache.txt"
    return cache.exists() and f"CMAKE_HOME_DIRECTORY:INTERNAL={ROOT}\n" in cache.read_text()


def _compile(scratch: Path) -> bytes:
    """The worker. The checkout's own build is used if there is one, or that in MKC_BUILD_DIR."""
    if not shutil.which("cmake"):
        raise SystemExit("mkc needs CMake and its libraries; `./dev python` installs them on Debian and Ubuntu")
    folder = Path(os.environ.get("MKC_BUILD_DIR", ROOT / "build"))
    if not _has_configured_root(folder) or not os.access(folder, os.W_OK):
        folder = scratch
    worker = folder / "python" / "_worker"
    if not worker.exists():
        settings = ["-DMKC_TESTS=OFF"] if folder == scratch else []
        subprocess.run(["cmake", "-S", str(ROOT), "-B", str(folder), *settings], check=True)
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count() or 1))
    subprocess.run(["cmake", "--build", str(folder), "--target", "mkc_python", "-j", jobs], check=True)
    return worker.read_bytes()


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    info = f"mkc-{VERSION}.dist-info"
    sources = sorted((ROOT / "python/mkc").iterdir())
    files = {f"mkc/{path.name}": path.read_bytes() for path in sources if path.is_file()}
    with tempfile.TemporaryDirectory() as scratch:
        files["mkc/_worker"] = _compile(Path(scratch))
    files[f"{info}/METADATA"] = METADATA.encode()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: mkc\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    record = ""
    for name, data in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
        record += f"{name},sha256={digest},{len(data)}\n"
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    wheel = f"mkc-{VERSION}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory) / wheel, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name == "mkc/_worker" else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return wheel


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    stem = f"mkc-{VERSION}"
    with tarfile.open(Path(sdist_directory) / f"{stem}.tar.gz", "w:gz") as archive:
        for name in "CMakeLists.txt README.md pyproject.toml cmake compiler grammar python runtime".split():
            archive.add(ROOT / name, f"{stem}/{name}")
        with tempfile.TemporaryDirectory() as scratch:
            (Path(scratch) / "PKG-INFO").write_text(METADATA)
            archive.add(Path(scratch) / "PKG-INFO", f"{stem}/PKG-INFO")
    return f"{stem}.tar.gz"
