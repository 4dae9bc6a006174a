"""GeoPackage and Shapefile, as GDAL writes them."""

import shutil
import sqlite3
from contextlib import closing

import geopandas
import pytest
import shapely
from documents import CASES, outline, read

import trajviz
from trajviz import InputError
from trajviz.io.capacity import limits

LINES = geopandas.GeoDataFrame(
    {"name": ["Zoë", "two"], "width": [1.5, 2]},
    geometry=[
        shapely.LineString([(5, 50, 7), (5.5, 50, 8)]),
        shapely.MultiLineString([[(6, 50, 1), (6.5, 50, 1)], [(7, 50, 1), (7.5, 50, 1)]]),
    ],
    crs=4326,
)


@pytest.mark.parametrize("crs", [4326, 32631, 3857, 31370])
@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.shp.zip"])
def test_lines_come_with_their_names_heights_and_crs(name, crs, tmp_path):
    LINES.to_crs(crs).to_file(tmp_path / name)
    for tracks in (trajviz.read(tmp_path / name), trajviz.read(tmp_path)):
        assert [(t.name, t.segment) for t in tracks] == [("Zoë", 0), ("two", 0), ("two", 1)]
        assert [*tracks[0].lon, *tracks[2].lat] == pytest.approx([5, 5.5, 50, 50], abs=1e-7)
        assert tracks[0].columns.to_dict("list") == {"width": [1.5, 1.5], "elevation": [7, 8]}
        assert not any("Skipped" in line for line in tracks.report)


def test_other_layers_are_told_of_and_a_missing_crs_too(tmp_path):
    LINES.to_file(tmp_path / "a.gpkg", layer="paths")
    LINES.set_geometry([shapely.box(0, 0, 1, 1)] * 2).to_file(tmp_path / "a.gpkg", layer="parks")
    assert "Skipped the layers 'parks'." in trajviz.read(tmp_path / "a.gpkg").report
    LINES.to_file(tmp_path / "a.shp")
    (tmp_path / "a.prj").unlink()
    assert "names no CRS" in trajviz.read(tmp_path / "a.shp").report[0]


def test_a_crs_that_names_a_file_is_not_taken(tmp_path):
    LINES.to_file(tmp_path / "a.shp")
    (tmp_path / "a.prj").write_text(f"+proj=longlat +nadgrids={tmp_path}/grid.gsb")
    with pytest.raises(InputError, match="not a standard one"):
        trajviz.read(tmp_path / "a.shp")
    assert outline(trajviz.read(tmp_path / "a.shp", crs=4326))[0] == ("Zoë", 0, [5, 5.5])


def test_a_view_is_never_run(tmp_path):
    shutil.copy(CASES / "collar_points.gpkg", path := tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as base:
        endless = "WITH RECURSIVE n(geom) AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT * FROM n"
        base.executescript(
            f"CREATE VIEW v AS {endless}; UPDATE gpkg_geometry_columns SET table_name='v'"
        )
    with pytest.raises(InputError, match="holds no track"):
        trajviz.read(path)


def test_another_database_and_a_cut_one_are_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as base:
        base.execute("CREATE TABLE t (a)")
    with pytest.raises(InputError, match="SQLite database, but not a GeoPackage"):
        trajviz.read(tmp_path / "a.db")
    with pytest.raises(InputError, match="GeoPackage that is cut off"):
        read((CASES / "collar_points.gpkg").read_bytes()[:5000])


@pytest.mark.parametrize("name", ["collar_points.gpkg", "paths_shapefile.zip", "glider_flight.igc"])
def test_the_limit_on_points_holds(name, monkeypatch):
    monkeypatch.setattr(limits, "MOST_POINTS", 5)
    with pytest.raises(InputError, match="limit of 5 points"):
        trajviz.read(CASES / name)
