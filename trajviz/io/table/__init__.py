"""Reads tracks from tables: delimited text, workbooks, Parquet and data frames."""

from trajviz.io.table.delimited import read_text
from trajviz.io.table.parquet import read_parquet
from trajviz.io.table.times import times_of
from trajviz.io.table.tracks import collection_of, tracks_of
from trajviz.io.table.workbook import read_xlsx

__all__ = ["collection_of", "read_parquet", "read_text", "read_xlsx", "times_of", "tracks_of"]
