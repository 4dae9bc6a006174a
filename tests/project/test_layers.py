"""Imports point one way, as docs/architecture.md lays out."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "trajviz"

# From the bottom up: each layer's modules, and the libraries that no lower layer may use.
LAYERS = [
    ("errors algorithms", "numpy numba llvmlite"),
    (
        "coordinates options projection track interpolation result engine simplification "
        "batches tracing stream windows",
        "pyproj pandas",
    ),
    (
        "io interop samples",
        "charset_normalizer fitdecode geopandas lxml movingpandas orjson pyarrow pynmea2 "
        "python_calamine shapely",
    ),
    ("explain metrics nearest run comparison budget replay experiments", "contourpy"),
    ("plots", "bokeh holoviews geoviews"),
    ("ui warm_up", "panel param"),
    ("cli commands __main__ __init__", "tqdm"),
]
OURS = {name: level for level, (names, _) in enumerate(LAYERS) for name in names.split()}
THEIRS = {name: level for level, (_, names) in enumerate(LAYERS) for name in names.split()}

# The public calls take data frames, and results turn back into them. Only then is this imported.
DEFERRED = {("simplification", "interop"), ("tracing", "interop"), ("result", "interop")}


def upward_imports(home, source):
    """The names that a module of `home` imports from a layer above its own."""
    tree, found = ast.parse(source), []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "Imports are absolute."
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        for name in names:
            top, second, *_ = [*name.split("."), "__init__"]
            level = OURS.get(second, len(LAYERS) - 1) if top == "trajviz" else THEIRS.get(top, 0)
            excused = (home, second) in DEFERRED and node not in tree.body
            if level > OURS[home] and not excused:
                found.append(name)
    return found


def home_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def test_every_module_has_a_layer():
    assert {home_of(path) for path in PACKAGE.rglob("*.py")} == set(OURS)


def test_no_module_imports_from_a_layer_above_it():
    found = {
        str(path.relative_to(PACKAGE)): upward_imports(home_of(path), path.read_text("utf-8"))
        for path in PACKAGE.rglob("*.py")
    }
    assert {path: names for path, names in found.items() if names} == {}


@pytest.mark.parametrize(
    ("home", "source"),
    [
        ("algorithms", "import pandas as pd"),
        ("plots", "def f():\n    from panel import Row"),
        ("explain", "from trajviz.plots.reel import Reel"),
        ("engine", "from trajviz import metrics"),
        ("metrics", "from trajviz import simplify"),
        ("result", "from trajviz.interop import unpack"),
    ],
)
def test_an_upward_import_is_caught(home, source):
    assert upward_imports(home, source)
