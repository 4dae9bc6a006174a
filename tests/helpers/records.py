"""`simplify` and `trace`, giving the plain records that the layers inside trajviz work with."""

import trajviz
from trajviz.api.result import record_of
from trajviz.api.trace import recording_of


def simplify(*arguments, **options):
    found = trajviz.simplify(*arguments, **options)
    return list(map(record_of, found)) if isinstance(found, list) else record_of(found)


def trace(*arguments, **options):
    return recording_of(trajviz.trace(*arguments, **options))
