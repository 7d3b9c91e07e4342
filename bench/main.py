"""Measures quadbound beside its peers, and prints the tables of docs/benchmarks.md."""

from __future__ import annotations

import argparse
import sys
import tempfile
import traceback
from pathlib import Path

import claims
import control
import convex
import global_peers
import limits
import mean_risk
import page
import polynomial
import portfolio_peer
import qcqp
import ranks
import robust
import roofline
import scenarios
import stqp
import trees
import worst_case
from harness import ROOT, describe_processor
from parts import MissingDataError, Part, Setup, print_table

PAGE = ROOT / "docs" / "benchmarks.md"
FAMILIES: dict[str, dict[str, Part]] = {
    "stqp": stqp.PARTS,
    "trees": trees.PARTS,
    "scenarios": scenarios.PARTS,
    "roofline": {"": roofline.iteration},
    "convex": convex.PARTS,
    "control": control.PARTS,
    "qcqp": qcqp.PARTS,
    "worst-case": worst_case.PARTS,
    "mean-risk": mean_risk.PARTS,
    "polynomial": polynomial.PARTS,
    "robust": robust.PARTS,
    "claims": claims.PARTS,
    "ranks": {"": ranks.two_against_one},
    "limits": {"": limits.overruns},
}
# Options that name one piece of --data.
PIECES = {
    "graphs": "clique",
    "sdplib": "sdp",
    "networks": "pooling",
    "industries": robust.INDUSTRIES,
}


def make_parser() -> argparse.ArgumentParser:
    listed = "\n".join(f"  {family} {' '.join(parts)}" for family, parts in FAMILIES.items())
    parser = argparse.ArgumentParser(
        prog="scripts/bench",
        description=__doc__,
        epilog=f"families and their parts:\n{listed}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("words", nargs="*", help="all, or a family (default: stqp) and parts of it")
    parser.add_argument("--write", action="store_true", help="put tables and plots in the manual")
    parser.add_argument("--data", type=Path, help="the folder of public instances")
    for option, piece in PIECES.items():
        parser.add_argument(f"--{option}", type=Path, help=f"in place of DATA/{piece}")
    parser.add_argument("--limit", type=float, help="seconds for a solve, where a peer has a limit")
    parser.add_argument("--only", default="", help="a regular expression for the names of cases")
    parser.add_argument("--scenarios", type=int, default=200_000, help="for ranks")
    parser.add_argument("--repeats", type=int, default=3, help="for ranks")
    parser.add_argument("--memory", type=int, default=100, help="the MiB for limits")
    return parser


def choose_parts(parser: argparse.ArgumentParser, words: list[str]) -> dict[str, Part]:
    chosen = [(family, name) for family, parts in FAMILIES.items() for name in parts]
    if words != ["all"]:
        family, *names = words if words and words[0] in FAMILIES else ["stqp", *words]
        if unknown := set(names) - set(FAMILIES[family]):
            parser.error(f"{family} has no part {', '.join(sorted(unknown))}")
        chosen = [(family, name) for name in names or FAMILIES[family]]
    return {f"{family} {name}".strip(): FAMILIES[family][name] for family, name in chosen}


def measure(name: str, part: Part, arguments: argparse.Namespace, host: str) -> None:
    given = vars(arguments)
    with tempfile.TemporaryDirectory() as folder:
        setup = Setup(
            folder=Path(folder),
            figures=(PAGE.parent if arguments.write else ROOT / "build") / "figures",
            elsewhere={piece: given[option] for option, piece in PIECES.items() if given[option]},
            **{
                key: given[key]
                for key in ("data", "limit", "only", "scenarios", "repeats", "memory")
            },
        )
        table = part(setup)
        text = print_table(name, table.header, table.rows)
    if arguments.write:
        is_elsewhere = page.read_block(PAGE, "machine") != host
        page.write_block(PAGE, name, f"{text}\n\n{host}" if is_elsewhere else text)


def claim_page(parser: argparse.ArgumentParser, arguments: argparse.Namespace, host: str) -> None:
    """The page describes the default settings. A table from another machine says so."""
    settings = ("limit", "only", "scenarios", "repeats", "memory")
    if any(getattr(arguments, key) != parser.get_default(key) for key in settings):
        parser.error("--write needs the default cases and limits")
    if arguments.words == ["all"]:
        if arguments.data is None:
            parser.error("all --write needs --data")
        for name in choose_parts(parser, ["all"]):
            page.write_block(PAGE, name, "Not measured.")
        page.write_block(PAGE, "machine", host)


def main() -> int:
    parser = make_parser()
    arguments = parser.parse_intermixed_args()
    if arguments.words[:1] == ["limits"]:  # its further words choose cases
        arguments.only = "|".join(arguments.words[1:]) or arguments.only
        del arguments.words[1:]
    parts = choose_parts(parser, arguments.words)
    peers = (global_peers.versions(), portfolio_peer.versions())
    host = f"Measured on {describe_processor()}, beside {', '.join(peers)}."
    if arguments.write:
        claim_page(parser, arguments, host)
    print(host)
    failed = []
    for name, part in parts.items():
        try:
            measure(name, part, arguments, host)
        except MissingDataError as error:
            print(f"\n{name} is left out: {error}.")
            failed += [name] if arguments.write or len(parts) == 1 else []
        except Exception:  # one failure is not to cost the hour of other parts
            traceback.print_exc()
            failed.append(name)
    if failed:
        print(f"\nNot measured: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
