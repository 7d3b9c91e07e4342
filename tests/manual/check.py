"""Usage: check.py PROGRAM. Runs what the README and docs/ show, and follows their links."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PROGRAM = Path(sys.argv.pop(1)).resolve()
# They run these tests, or take hours, or need a GPU.
NOT_RUN = tuple(
    f"scripts/{name}" for name in ("test", "bench", "fuzz", "gpu-check", "wheel", "reference")
)
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?")


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings}


def is_shown_as(line, shown):
    """Numbers may differ a little with the instruction set, and … stands for the rest."""
    shown = shown.removesuffix("…").strip()
    pairs = zip(NUMBER.findall(line), NUMBER.findall(shown), strict=False)
    return NUMBER.sub("0", line.strip()).split()[: len(shown.split())] == NUMBER.sub(
        "0", shown
    ).split() and all(abs(float(a) - float(b)) <= 1e-4 + 5e-3 * abs(float(b)) for a, b in pairs)


class Manual(unittest.TestCase):
    def setUp(self):
        """A folder that looks like a checkout that has been built."""
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for link, target in [
            ("examples", ROOT / "examples"),
            ("scripts/run", PROGRAM),
            ("build/release", PROGRAM.parent),
        ]:
            (self.folder / link).parent.mkdir(exist_ok=True)
            (self.folder / link).symlink_to(target)

    def output_of(self, command):
        mpi = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
        mpi["OMPI_MCA_rmaps_base_oversubscribe"] = "1"
        done = subprocess.run(
            ["bash", "-c", command],
            cwd=self.folder,
            env=os.environ | mpi,
            capture_output=True,
            text=True,
            check=False,
        )
        self.assertEqual(done.returncode, 0, f"{command}\n{done.stderr}")
        return done.stdout

    def test_commands_run_and_print_what_is_shown(self):
        has_mpi = shutil.which("mpirun") and (PROGRAM.parent / "libquadbound_mpi.so").exists()
        not_run = NOT_RUN if has_mpi else (*NOT_RUN, "mpirun")
        for page in PAGES:
            printed = []
            for language, text in blocks(page):
                with self.subTest(page=page.name, text=text):
                    if language == "sh":
                        commands = [
                            line for line in text.splitlines() if not line.startswith(not_run)
                        ]
                        printed = "".join(map(self.output_of, commands)).splitlines()
                    elif (
                        language == "json"
                        and '"problem"' in text
                        and "status" not in json.loads(text)
                    ):
                        (self.folder / "shown.json").write_text(text)
                        self.assertIn("optimal", self.output_of("scripts/run solve shown.json"))
                    elif language == "text" and re.match(r"\w+(  |: )", text):
                        for shown in text.splitlines():
                            self.assertTrue(
                                any(is_shown_as(line, shown) for line in printed), shown
                            )

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
                with self.subTest(page=page.name, path=path, anchor=anchor):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))

    def test_the_readme_lists_every_page(self):
        for page in PAGES[1:]:
            self.assertIn(f"](docs/{page.name})", PAGES[0].read_text())

    def test_every_option_is_described(self):
        described = set(re.findall(r"--[a-z-]+", (ROOT / "docs/cli.md").read_text()))
        offered = set(re.findall(r"--[a-z-]+", self.output_of("scripts/run solve --help")))
        self.assertEqual(offered - described, {"--help"})

    def test_every_kind_has_an_example_that_is_solved_and_checks(self):
        kinds = set()
        for file in (ROOT / "examples").glob("*.*"):
            if file.suffix != ".csv":
                self.output_of(f"scripts/run solve examples/{file.name} --output result.json")
                self.output_of(f"scripts/run check examples/{file.name} result.json")
                kinds.add(json.loads((self.folder / "result.json").read_text())["problem"])
        self.assertEqual(
            kinds, set(re.findall(r"^\| \[`([a-z-]+)`\]", prose(PAGES[0]), re.MULTILINE))
        )


if __name__ == "__main__":
    unittest.main()
