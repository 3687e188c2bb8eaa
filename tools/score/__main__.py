"""Prints one table a suite: the mean of each metric, a row for each system."""

import argparse
import json
import shlex
import sys
from functools import partial
from pathlib import Path
from statistics import mean

from . import product
from .metrics import measure
from .peers import PEERS, System
from .scenes import Scene
from .suites import SUITES
from .targets import TARGETS, shortfalls

Scores = dict[str, dict[str, float]]


def score(system: System, scenes: list[Scene]) -> Scores:
    outputs = ((scene, system(scene)) for scene in scenes)
    return {scene.name: measure(scene, output) for scene, output in outputs if output is not None}


def summary(scores: Scores) -> dict[str, float]:
    """Each metric's mean, and as `worst` the lowest gain or snr of any scene."""
    rows = list(scores.values())
    names = dict.fromkeys(name for row in rows for name in row)
    means = {name: mean(row[name] for row in rows if name in row) for name in names}
    gains = [row[name] for row in rows for name in ("gain", "snr") if name in row]
    return means | ({"worst": min(gains)} if gains else {})


def line(label: str, figures: dict[str, float]) -> str:
    cells = (f"{name} {value:6.{3 if name == 'estoi' else 2}f}" for name, value in figures.items())
    return f"  {label:<43} " + "  ".join(cells)


def check(binary: Path, corpus: Path, suites: list[str]) -> bool:
    """Holds the product to each target of these suites."""
    all_met = True
    for (suite, flags), target in TARGETS.items():
        if suite in suites:
            system = partial(product.denoise, binary=binary, flags=shlex.split(flags))
            try:
                figures = summary(score(system, list(SUITES[suite](corpus))))
            except RuntimeError as refusal:
                print(f"  {suite} {flags}\n    short: {str(refusal).splitlines()[0]}")
                all_met = False
                continue
            print(line(f"{suite} {flags}", figures), flush=True)
            if missed := shortfalls(figures, target):
                print("    short: " + ", ".join(missed))
                all_met = False
    return all_met


def main() -> None:
    parser = argparse.ArgumentParser(prog="score", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=" ".join(SUITES))
    parser.add_argument("--corpus", type=Path, required=True, help="see docs/guide/quality.md")
    parser.add_argument("--binary", type=Path, help="the product's command line")
    parser.add_argument("--flags", default="", help="more flags for it: --flags='--live'")
    parser.add_argument("--peers", default="", help="'all', or some of " + ",".join(PEERS))
    parser.add_argument("--scenes", action="store_true", help="print every scene too")
    parser.add_argument("--json", type=Path, help="write the means here")
    parser.add_argument("--check", action="store_true", help="hold the product to its targets")
    args = parser.parse_args()
    if unknown := set(args.suites) - set(SUITES):
        parser.error(f"no suite named {', '.join(unknown)}")
    if args.check:
        if not args.binary:
            parser.error("--check needs --binary")
        sys.exit(not check(args.binary.resolve(), args.corpus, args.suites or list(SUITES)))

    names = list(PEERS) if args.peers == "all" else filter(None, args.peers.split(","))
    systems = {name: PEERS[name] for name in names}
    if args.binary:
        flags = shlex.split(args.flags)
        systems["product"] = partial(product.denoise, binary=args.binary.resolve(), flags=flags)

    results: dict[str, Scores] = {}
    for suite in args.suites or SUITES:
        scenes = list(SUITES[suite](args.corpus))
        print(f"{suite}: {SUITES[suite].__doc__} ({len(scenes)} scenes)")
        for name, system in systems.items():
            if scores := score(system, scenes):
                results.setdefault(suite, {})[name] = summary(scores)
                print(line(name, results[suite][name]), flush=True)
                if args.scenes:
                    print("\n".join(line("  " + scene, row) for scene, row in scores.items()))
    if args.json:
        args.json.write_text(json.dumps(results, indent=1))


if __name__ == "__main__":
    try:
        main()
    except FileNotFoundError as error:
        sys.exit(f"score: {error}")
