"""Install rhplan in a clean environment outside the checkout, and plan the shear from STEP to HTML.

python tools/release_check.py [wheel] [git]      default: both; `git` installs the last commit
"""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
SOURCES = ("wheel", "git")


def check(source, folder):
    def run(*command):
        subprocess.run(command, cwd=folder, env=settings, check=True, stdout=subprocess.DEVNULL)

    settings = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    settings["RHPLAN_CACHE"] = str(folder / "cache")
    requirement = f"git+{CHECKOUT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--quiet", "--no-isolation", "--outdir", folder, CHECKOUT)
        [requirement] = folder.glob("*.whl")
    venv.create(folder / "env")
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(sys.executable, "-m", "pip", "--python", folder / "env", "install", "-q", "--no-compile", requirement)
    run(scripts / "rhplan", "example", "shear", ".")
    run(scripts / "rhplan", "dismantle", "-q", "shear.step", "-o", "plan.html", "-o", "plan.json")
    plan = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    page = (folder / "plan.html").read_text(encoding="utf-8")
    if (plan["status"], len(plan["steps"])) != ("optimal", 29) or "WebGLRenderer" not in page:
        sys.exit(f"{source}: the shear's plan or its report is incomplete")
    print(f"{source}: installed, planned the shear and wrote a report of {len(page) / 1e6:.1f} MB")


if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(SOURCES):
        sys.exit(__doc__)
    for source in sys.argv[1:] or SOURCES:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
            check(source, Path(name))
