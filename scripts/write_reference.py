"""Writes the API reference: Doxygen's of the headers, and pdoc's of the installed package.

Usage: write_reference.py FOLDER
"""

import subprocess
import sys
from pathlib import Path

import pdoc

import quadbound

HEADERS = Path(__file__).resolve().parent.parent / "include"
INDEX = f"""<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><title>quadbound {quadbound.__version__}</title>
<h1>quadbound {quadbound.__version__}</h1>
<ul>
<li><a href="cpp/namespaces.html">C++</a>
<li><a href="cpp/quadbound_8h.html">C</a>, whose functions Fortran has too
<li><a href="python/quadbound.html">Python</a>, and <a href="python/quadbound/cvxpy.html">CVXPY</a>
</ul>
</html>
"""


def main() -> None:
    folder = Path(sys.argv[1]).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    settings = {
        "PROJECT_NAME": "quadbound",
        "PROJECT_NUMBER": quadbound.__version__,
        "INPUT": f'"{HEADERS / "quadbound"}"',
        "STRIP_FROM_PATH": f'"{HEADERS}"',
        "STRIP_FROM_INC_PATH": f'"{HEADERS}"',
        "FILE_PATTERNS": "*.h *.hpp",
        "HTML_OUTPUT": f'"{folder / "cpp"}"',
        # The C header has plain comments, which Doxygen would pass over.
        "FILTER_PATTERNS": """*.h="sed -E 's,^/[*] ([^-]),/** \\1,'" """,
        "PREDEFINED": "QUADBOUND_API=",
        **dict.fromkeys(("EXTRACT_ALL", "MACRO_EXPANSION", "JAVADOC_AUTOBRIEF", "QUIET"), "YES"),
        **dict.fromkeys(("GENERATE_LATEX", "HAVE_DOT", "SORT_MEMBER_DOCS"), "NO"),
    }
    configuration = "".join(f"{key} = {value}\n" for key, value in settings.items())
    subprocess.run(["doxygen", "-"], input=configuration, text=True, check=True)
    pdoc.render.configure(show_source=False)
    pdoc.pdoc("quadbound", "quadbound.cvxpy", output_directory=folder / "python")
    (folder / "index.html").write_text(INDEX)
    print(folder / "index.html")


if __name__ == "__main__":
    main()
