"""Run Debian's applications on wgl and on Mesa. Compare their pictures, and the processor time of a frame.

python benchmarks/applications/run.py -k love --keep /tmp    one application, and its two pictures
python benchmarks/applications/run.py --publish              all of them, into the table of docs/programs.md
"""

import argparse
import re
import subprocess
import sys
import time
import tomllib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import session
from session import Application, Result

FOLDER = Path(__file__).resolve().parent
DOCS = FOLDER.parent.parent / "docs"
PREFIXES = {"mesa": "", "wgl": f"{sys.executable} -m wgl run --"}
HEADING = "| Picture | Application | Beside Mesa | Mesa, ms a frame | wgl, ms a frame | x Mesa |\n"
HEADING += "| --- | --- | --- | ---: | ---: | ---: |\n"
_TABLE = re.compile(r"(?<=<!-- applications -->\n).*?(?=<!-- end -->)", re.DOTALL)
_NOT_COMPARED = "Draws; not compared"
_PASSING = ("Matches", _NOT_COMPARED)
_VISIBLE_STEP = 32  # of 255


class Verdict(NamedTuple):
    picture: str  # "Matches", or what is wrong
    different: float  # the share of the screen's pixels
    ratio: float | None  # a frame's cost on wgl, as a multiple of Mesa's


def _drawn_share(picture: np.ndarray) -> float:
    """The share of the pixels that stand out from the background."""
    return float((abs(picture - np.median(picture, (0, 1))).max(-1) > _VISIBLE_STEP).mean())


def judge(application: Application, mesa: Result, ours: Result) -> Verdict:
    """A picture is judged against the part of the screen that Mesa drew on, so that a blank one cannot match."""
    expected, actual = (np.asarray(result.picture, int) for result in (mesa, ours))
    different = float((abs(expected - actual).max(-1) > _VISIBLE_STEP).mean())
    drawn = _drawn_share(expected)
    if mesa.failure or not drawn:
        return Verdict(f"On Mesa it {mesa.failure or 'drew nothing'}", different, None)
    if ours.failure:
        return Verdict(f"On wgl it {ours.failure}", different, None)
    ratio = ours.frame_seconds / mesa.frame_seconds if ours.frame_seconds and mesa.frame_seconds else None
    if not application.is_reproducible:
        return Verdict(_NOT_COMPARED if _drawn_share(actual) > drawn / 2 else "Differs", different, ratio)
    return Verdict("Matches" if different < drawn * application.may_differ else "Differs", different, ratio)


def cells(verdict: Verdict, mesa: Result, ours: Result) -> list[str]:
    picture = verdict.picture if verdict.picture in _PASSING else f"**{verdict.picture}**"
    if verdict.picture in ("Matches", "Differs"):
        picture += f" ({verdict.different:.1%})"
    times = [f"{each.frame_seconds * 1e3:.1f}" if each.frame_seconds else "-" for each in (mesa, ours)]
    return [picture, *times, f"{verdict.ratio:.1f}" if verdict.ratio else "-"]


def with_row(page: str, name: str, row: str) -> str:
    """Add or replace one application's row, and keep the others."""
    if not (table := _TABLE.search(page)):
        sys.exit("docs/programs.md lacks its <!-- applications --> and <!-- end --> marks")
    rows = {match[1]: match[0] for match in re.finditer(r"\| !\[(\w+)\].*\n", table[0])} | {name: row}
    lines = "".join(rows[each] for each in sorted(rows))
    return f"{page[: table.start()]}\n{HEADING}{lines}\n{page[table.end() :]}"


def publish(name: str, application: Application, results: list[str], ours: Result) -> None:
    image, page = f"images/applications/{name}.jpg", DOCS / "programs.md"
    (DOCS / image).parent.mkdir(exist_ok=True)
    ours.picture.reduce(2).save(DOCS / image, quality=85)
    row = f"| ![{name}]({image}) | {application.description} | {' | '.join(results)} |\n"
    page.write_text(with_row(page.read_text(encoding="utf-8"), name, row), encoding="utf-8")


def missing_packages(application: Application) -> list[str]:
    def is_installed(package: str) -> bool:
        query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}", package]
        return subprocess.run(query, capture_output=True, text=True).stdout.startswith("installed")

    return [package for package in ("xvfb", "libxdamage1", *application.packages) if not is_installed(package)]


def try_application(name: str, application: Application, options: argparse.Namespace, deadline: float) -> str | None:
    """Run it on both drivers, and return what fell short, if anything did."""
    if missing := missing_packages(application):
        return f"needs `apt-get install --no-install-recommends {' '.join(missing)}`"
    if time.monotonic() > deadline:
        return f"was not reached in {options.seconds:g} seconds; run it with -k"
    results = {}
    for side, prefix in PREFIXES.items():
        results[side] = session.run(application, options.table.with_name("scenes"), prefix, options.patience)
        if options.keep:
            results[side].picture.save(options.keep / f"{name}-{side}.png")
            (options.keep / f"{name}-{side}.log").write_text(results[side].output, encoding="utf-8")
    mesa, ours = results.values()
    verdict = judge(application, mesa, ours)
    picture, mesa_time, our_time, ratio = row = cells(verdict, mesa, ours)
    timing = f"; Mesa {mesa_time} ms a frame, wgl {our_time} ms, {ratio}x" if verdict.ratio else ""
    print(f"{name}: {picture.replace('*', '')}{timing}", flush=True)
    if options.publish:
        publish(name, application, row, ours)
    if verdict.picture not in _PASSING:
        print(*(f"    {line}" for line in (mesa if mesa.failure else ours).output.splitlines()[-5:]), sep="\n")
        return "does not match"
    if application.most and verdict.ratio and verdict.ratio > application.most and not options.pictures_only:
        return f"costs {ratio} times Mesa's time, and its bar is {application.most:g}"
    return None


def load(table: Path) -> dict[str, Application]:
    return {name: Application(**entry) for name, entry in tomllib.loads(table.read_text(encoding="utf-8")).items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("table", nargs="?", type=Path, default=FOLDER / "applications.toml")
    parser.add_argument("-k", action="append", help="only applications with this in their name; may be repeated")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="save each side's picture and output here")
    parser.add_argument("--pictures-only", action="store_true", help="do not hold the times to their bars")
    parser.add_argument("--publish", action="store_true", help="write the rows and pictures into docs/programs.md")
    parser.add_argument("--patience", type=float, default=90, help="seconds for one application on one driver")
    parser.add_argument("--seconds", type=float, default=330, help="begin no application after this time")
    options = parser.parse_args()
    table = load(options.table)
    chosen = {name: each for name, each in table.items() if any(text in name for text in options.k or [""])}
    if not chosen:
        parser.error(f"no application has that in its name; they are {', '.join(table)}")
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
    deadline = time.monotonic() + options.seconds
    outcomes = {name: try_application(name, each, options, deadline) for name, each in chosen.items()}
    shortfalls = [f"{name} {outcome}" for name, outcome in outcomes.items() if outcome]
    print(f"{len(chosen) - len(shortfalls)} of {len(chosen)} applications pass.", *shortfalls, sep="\n")
    sys.exit(bool(shortfalls))


if __name__ == "__main__":
    main()
