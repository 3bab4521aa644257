"""The contributors' map stays true to the code."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter

import grimp
from support import ROOT

PAGE = (ROOT / "docs" / "contributing.md").read_text("utf-8")


def test_every_path_on_the_page_exists():
    paths = re.findall(r"`([\w.]+/[\w./]*)`", PAGE)
    assert len(paths) > 30
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_page_names_every_package():
    folders = [file.parent for file in ROOT.glob("specgen/*/__init__.py")]
    assert [folder for folder in folders if f"`{folder.relative_to(ROOT).as_posix()}/`" not in PAGE] == []


def test_each_folder_says_what_it_is_for():
    files = ROOT.glob("specgen/**/__init__.py")
    assert [file for file in files if not ast.get_docstring(ast.parse(file.read_text("utf-8")))] == []


def test_no_modules_import_each_other_in_a_circle():
    """Imports that are only for types, or inside functions, count too."""
    graph = grimp.build_graph("specgen", cache_dir=None)
    below_the_api = graph.modules - {"specgen"}
    TopologicalSorter(
        {each: graph.find_modules_directly_imported_by(each) for each in below_the_api}
    ).prepare()
    assert len(below_the_api) > 200


def test_importing_the_library_leaves_the_collector_alone():
    script = (
        "import gc; gc.disable = gc.freeze = gc.set_threshold = None; import specgen; "
        "specgen.evaluate(specgen.load('examples/chain.yaml'))"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0
