"""Start Queuescope from a checkout, installing what it needs into ``.venv`` first.

python run.py [--host H] [--port P]    the dashboard
python run.py test [pytest options]    the tests; with --quick, about a minute's worth
"""

import hashlib
import os
import platform
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def install(*lists: str) -> None:
    """Make the environment if needed, and install each list that is new or has changed."""
    made_by, this = ENVIRONMENT / "python.used", f"{sys.version_info[:2]} {platform.machine()}"
    another = made_by.exists() and made_by.read_text() != this
    if os.name != "nt" and not made_by.exists():
        another = not (ENVIRONMENT / "lib" / "python{}.{}".format(*sys.version_info)).exists()
    if another or not PYTHON.exists() or not list(PYTHON.parent.glob("pip*")):
        print("Making a virtual environment in .venv ...", flush=True)
        try:
            venv.create(ENVIRONMENT, clear=another, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"Could not make .venv: {error}\nOn Debian or Ubuntu, install python3-venv.")
    made_by.write_text(this)
    for name in lists:
        stamp = ENVIRONMENT / f"{name}.installed"
        digest = hashlib.sha256((ROOT / name).read_bytes()).hexdigest()
        if not stamp.exists() or stamp.read_text() != digest:
            print(f"Installing {name}; the first time takes a minute or two ...", flush=True)
            # An older wheel is better than a newer release that needs a compiler.
            if call("pip", "install", "--quiet", "--prefer-binary", "-r", str(ROOT / name)):
                sys.exit(f"Could not install {name}. {likely_cause()}")
            stamp.write_text(digest)


def likely_cause() -> str:
    """Say why pip may have failed: some computers have no wheels of Numba or PyArrow."""
    machine, mac = platform.machine().lower(), platform.mac_ver()[0]
    if mac and int(mac.split(".")[0]) < 12:
        return "Its libraries need macOS 12 or later. Update macOS, or use another computer."
    if mac and machine == "x86_64" and sys.version_info >= (3, 14):
        return "On an Intel Mac, Numba needs Python 3.11 to 3.13. Run this with one of those."
    if sys.platform == "win32" and "arm64" in sys.version.lower():
        return "Its libraries have no wheels for ARM Python. Run this with Python for x64."
    return (
        "If pip found no matching version or tried to compile, run this with a 64-bit Python 3.12 "
        "or 3.13. Otherwise check the network and run it again."
    )


def call(module: str, *arguments: str, folder: "Path | None" = None) -> int:
    """Run a module in the environment, and return its exit status."""
    paths = filter(None, [str(ROOT), os.environ.get("PYTHONPATH")])
    variables = {**os.environ, "PYTHONPATH": os.pathsep.join(paths)}
    command = [str(PYTHON), "-m", module, *arguments]
    if module == "qcore" and os.name != "nt":
        os.execve(PYTHON, command, variables)  # so that stopping this process stops the server
    try:
        return subprocess.call(command, cwd=folder, env=variables)
    except KeyboardInterrupt:
        return 130


def main(arguments: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Queuescope needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install("requirements.txt", "requirements-dev.txt")
        return call("pytest", "--numprocesses=2", "--dist=worksteal", *arguments[1:], folder=ROOT)
    install("requirements.txt")
    return call("qcore", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
