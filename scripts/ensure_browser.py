"""Makes sure that the tests have a Chromium: one on PATH, else Debian's package, else Playwright's.

With --all, it also tries for Debian's Firefox and LaTeX, without which their tests are skipped.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")


def browser_on_path() -> str | None:
    return next(filter(None, map(shutil.which, _NAMES)), None)


def firefox_on_path() -> str | None:
    return shutil.which("firefox-esr") or shutil.which("firefox")


def _install_with_apt(*packages: str) -> None:
    if not shutil.which("apt-get") or (os.geteuid() and not shutil.which("sudo")):
        return
    apt = [*(["sudo", "-n"] if os.geteuid() else []), "apt-get", "-qq"]
    if subprocess.run([*apt, "update"], check=False).returncode == 0:
        environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run([*apt, "install", "-y", "--no-install-recommends", *packages], env=environment, check=False)


def main() -> None:
    if browser_on_path() is None:
        _install_with_apt("chromium", "fonts-dejavu-core")
    if "--all" in sys.argv and firefox_on_path() is None:
        _install_with_apt("firefox-esr", "xvfb", "xauth", "libgl1-mesa-dri", "libegl1", "libgl1")
    if "--all" in sys.argv and not shutil.which("pdflatex"):
        _install_with_apt("texlive-latex-recommended")
    if browser_on_path() is None:
        install = subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=False)
        if install.returncode:
            sys.exit("No browser could be installed. Put Chromium or Chrome on PATH, then try again.")


if __name__ == "__main__":
    main()
