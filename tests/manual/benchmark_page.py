"""Tests of what writes docs/benchmarks.md. They need no peer."""

import math
import sys
import tempfile
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "bench"))
from page import read_block, write_block
from plots import profile_factors

TEXT = "One\n<!-- a -->\n{}<!-- end -->\ntwo µs\n<!-- a b -->\n\nkept\n\n<!-- end -->\n"


class BenchmarkPage(unittest.TestCase):
    def setUp(self):
        self.page = Path(self.enterContext(tempfile.TemporaryDirectory())) / "page.md"
        self.page.write_text(TEXT.format("old\n"), encoding="utf-8")

    def test_only_the_named_block_changes(self):
        write_block(self.page, "a", r"| 8\* | \1 |")
        self.assertEqual(self.page.read_text(encoding="utf-8"), TEXT.format("\n| 8\\* | \\1 |\n\n"))
        self.assertEqual(read_block(self.page, "a b"), "kept")

    def test_a_missing_block_is_an_error(self):
        with self.assertRaisesRegex(LookupError, "<!-- b -->"):
            write_block(self.page, "b", "new")
        self.assertEqual(read_block(self.page, "a"), "old")

    def test_a_profile_counts_no_failure_as_solved(self):
        seconds = {"ours": [1, 6, math.inf, math.inf], "peer": [4, 2, 5, math.inf]}
        self.assertEqual(profile_factors(seconds), {"ours": [1, 3], "peer": [1, 1, 4]})


if __name__ == "__main__":
    unittest.main()
