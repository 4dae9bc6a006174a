"""A GeoJSON file as blocks: what stands round its features, and then each of them."""

import numpy as np
import pyarrow as pa

from trajviz.io import blocks
from trajviz.io.document import Document
from trajviz.io.json_tree import Json, dumped, features_of, lines_of, parsed_exactly, shapes_of


def blocks_of(document: Document) -> tuple[blocks.Blocks, blocks.Blocks] | None:
    """The first block has a zero byte on either side of what goes between two features."""
    items = tree = parsed_exactly(content := document.content)
    if isinstance(tree, dict):
        items = tree.get("features", [tree])
        mark = dumped(document.token.hex())
        frame = dumped(tree | {"features": [document.token.hex()]}) if "features" in tree else mark
        frame = frame.replace(mark, b"\0,\0")
    else:
        openings = {b"[": b"[\0,\0]", b"\x1e": b"\x1e\0\n\x1e\0"}
        frame = openings.get(content[:4096].lstrip()[:1], b"\0\n\0\nnull")
    if not isinstance(items, list):
        return None
    count = _positions_in if document.form.has_lines else _points_in
    sizes = np.array([0, *(sum(map(count, features_of(item))) for item in items)])
    if sizes.sum() != document.records:
        return None
    if document.form.has_lines:
        is_own = np.zeros(len(sizes), bool)
        is_own[np.searchsorted(sizes.cumsum(), document.starts, "right")] = True
    else:
        is_own = sizes > 0
    table = pa.table({"text": pa.array([frame, *map(dumped, items)], pa.large_binary())})
    return blocks.split(table, sizes, is_own, _joined)


def _positions_in(feature: Json) -> int:
    shapes = shapes_of(feature.get("geometry"))
    return sum(len(line) for shape in shapes for line in lines_of(shape))


def _points_in(feature: Json) -> int:
    kinds = [str(shape.get("type")).lower() for shape in shapes_of(feature.get("geometry"))]
    return kinds == ["point"] or feature.get("geometry") is None


def _joined(table: pa.Table) -> bytes:
    frame, *items = table["text"].to_pylist()
    start, between, end = frame.split(b"\0")
    return start + between.join(items) + end
