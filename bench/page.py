"""The measured blocks of a page, each between `<!-- NAME -->` and `<!-- end -->`."""

from __future__ import annotations

import re
from pathlib import Path


def _find(page: Path, name: str) -> re.Match[str]:
    block = rf"^<!-- {re.escape(name)} -->\n(.*?)^<!-- end -->$"
    if found := re.search(block, page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL):
        return found
    raise LookupError(f"{page} has no block <!-- {name} -->")


def read_block(page: Path, name: str) -> str:
    return _find(page, name)[1].strip()


def write_block(page: Path, name: str, text: str) -> None:
    found = _find(page, name)
    before, after = found.string[: found.start(1)], found.string[found.end(1) :]
    page.write_text(f"{before}\n{text}\n\n{after}", encoding="utf-8")
