"""Make the pictures in docs/images from the examples."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs" / "images"

if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    for picture in ("volume.gif", "reflection.gif", "hdr_formats.png"):
        example = ROOT / "examples" / Path(picture).with_suffix(".py")
        subprocess.run([sys.executable, example, "--output", IMAGES / picture], check=True)
