"""What `make fuzz` feeds. A target takes any bytes, and may raise nothing but InputError.

python tests/helpers/fuzzing.py [SECONDS [TARGET ...]]
"""

import gc
import importlib
import inspect
import io
import json
import logging
import pkgutil
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl

TESTS = Path(__file__).parents[1]
FOUND = TESTS.parent / "build/fuzz"
PARSERS = ("trajviz.io", "trajviz.ui", "trajviz.engine.forms", "trajviz.explain.learn")
# Numba cannot compile what has been instrumented.
KERNELS = ["trajviz.io.syntax.xml_runs", "trajviz.io.readers.fit_records"]
TIMES = [
    *("2024-05-01T10:00:00Z", "2024-05-01 10:00:00.25+02:00", "01.05.2024 10:00", "1714557600"),
    *("Wed May 1 10:00:00 CEST 2024", "5/31/24 3:04:05 PM", "45413.4166", "20240501T100000"),
    *("2024-05-01,10:00:00,Europe/Paris", "010524,235959,-0330", "10:00:00", "1 May 2024"),
]
LINKS = [
    "sample=crossroads&algorithm=dp&zeta=20&distance=time&step=3&tab=compare&predict=1",
    "points=0,0,50,1.5,90,80&gamma=90&optimizations=1,2&max_patch=5&algorithm=sleeve&track=1",
    "data=uploaded&chapter=4&sample=zones&algorithm=fbqs&zeta=1e-3",
]
PLACE = {"revision": 0, "track": 0, "point": 2, "verdict": "break", "pages": None}
MESSAGES = [
    ["shell", {"do": "copy", "step": 1, "point": 2}],
    ["shell", {"do": "claim", "ticket": "a", "title": "b", "query": {"zeta": "5"}}],
    ["step", PLACE | {"drawing": [[0, 0], [50.5, 9], [90, 80]], "pages": [0, 1]}],
    ["step", PLACE | {"regions": {"point": 2, "box": [0, 0, 90.5, 90]}}],
    ["compare", {"choose": "budget", "value": "50%"}, {"view": [0, 0, 9.5, 9]}, {"adopt": "dp"}],
    ["compare", {"choose": "replay", "value": True}, {"download": "dp", "format": "csv"}],
    ["export", {"wish": "tolerance", "value": 1.5}, {"choose": "dp"}, {"download": "csv"}],
    ["learn", {"chapter": 4, "values": {"zeta": 20.5}, "moved": {"3": [10.5, 20]}}, {"go": "step"}],
    ["upload", {"upload": 1, "files": [["a", 8]]}, {"upload": 1, "chunk": "eCx5CjEsMgo="}],
    ["upload", {"choices": {"x": "x", "crs": "EPSG:32631", "split_gap": 9}}, {"reread": True}],
    ["slider", 12.5],
]


def files(data):
    import trajviz
    from trajviz.api.content import content_of
    from trajviz.io.formats import WRITERS
    from trajviz.io.reading import files_behind

    tracks = trajviz.read(io.BytesIO(data))
    own, small = files_behind(tracks).format, [one.track for one in trajviz.simplify(tracks, 30)]
    content_of(small, own if own in WRITERS else "kml", keep_layout=True)


def times(data):
    rows = [f"5,5{n},{line}" for n, line in enumerate(data.decode(errors="ignore").split("\n")[:9])]
    header = ["time", "date,time", "date,time,tz"][min(rows[0].count(",") - 2, 2)]
    files("\n".join([f"lon,lat,{header}", *rows, ""]).encode())


def links(data):
    from trajviz.ui.dataset import Dataset
    from trajviz.ui.shell.address import apply_query, query_of
    from trajviz.ui.state import State
    from trajviz.ui.step.shown_run import ShownRun

    state = State(Dataset.from_sample("crossroads"))
    apply_query(state, dict(parse_qsl(data.decode(errors="replace"), keep_blank_values=True)))
    query_of(state), state.dataset.zeta_range(state.track)
    flags = dict.fromkeys(("asks", "editable", "edited"), False)
    shown = ShownRun(state.track, state.algorithm, state.options, revision=1, before=None, **flags)
    json.dumps(shown.answer(PLACE, state.step)["pages"], allow_nan=False)


@cache
def _page():
    from trajviz.ui.controls.widgets import zeta_slider
    from trajviz.ui.shell.page import Page
    from trajviz.ui.state import State
    from trajviz.ui.upload.view import Upload

    page = Page(State())
    for page.state.tab in ("learn", "compare", "export"):
        pass
    parts = {name: view.__panel__() for name, view in page._views.items()}
    parts |= {"upload": Upload(page.state).__panel__(), "slider": zeta_slider(page.state)}
    return page, parts | {"shell": page.__panel__()}


def messages(data):
    from trajviz.ui.playground.drawing import drawing_of

    try:
        name, *sent = json.loads(data)
        page, part = _page()[0], _page()[1][name]
    except (ValueError, TypeError, KeyError, RecursionError):
        return
    page.state.load(drawing_of([(0, 0), (40, 3), (90, 0), (95, 70)]))
    page.state.tab = name if name in page._views else "step"
    for message in sent[:4]:
        part._handle_msg(message)


TARGETS = {"files": files, "tables": files, "times": times, "links": links, "messages": messages}


def seeds_of(name):
    """Our own test files, and examples of what is no file."""
    paths = [*(TESTS / "io/cases").rglob("*.*"), *TESTS.glob("released/*/stored/tracks.*")]
    tables = [path for path in paths if path.suffix in (".csv", ".plt")]
    return {
        "files": [path.read_bytes() for path in paths if path not in tables],
        "tables": [path.read_bytes() for path in tables],
        "times": [f"{time}\n{time}".encode() for time in TIMES],
        "links": [link.encode() for link in LINKS],
        "messages": [json.dumps(message).encode() for message in MESSAGES],
    }[name]


class _Logged(logging.Handler, list):
    """A job logs what it did not foresee, and carries on."""

    emit, __hash__ = list.append, logging.Handler.__hash__


def attempt(name, data):
    from trajviz import InputError

    logging.getLogger("trajviz").addHandler(logged := _Logged(logging.ERROR))
    try:
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            TARGETS[name](data)
    finally:
        logging.getLogger("trajviz").removeHandler(logged)
    if logged:
        raise logged[0].exc_info[1]


def _fuzz(name, flags):
    import atheris

    import trajviz.io

    for module in pkgutil.walk_packages(trajviz.io.__path__, "trajviz.io."):
        importlib.import_module(module.name)
    for seed in seeds_of(name):
        attempt(name, seed)
    for function in filter(inspect.isfunction, gc.get_objects()):
        if (home := function.__module__ or "").startswith(PARSERS) and home not in KERNELS:
            atheris.instrument_func(function)
    atheris.Setup([sys.argv[0], *flags], lambda data: attempt(name, data))
    atheris.Fuzz()


def _run(name, seconds):
    """In a process of its own. A fault, or 20 seconds on one input, ends it and is kept."""
    FOUND.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds_of(name)):
            Path(corpus, str(number)).write_bytes(seed)
        flags = [f"-max_total_time={seconds}", "-timeout=20", "-max_len=100000", "-verbosity=0"]
        flags += [f"-artifact_prefix={FOUND}/{name}-", "-print_final_stats=1", corpus]
        words = [sys.executable, __file__, "--one", name, *flags]
        done = subprocess.run(words, capture_output=True, text=True, errors="replace")
    runs = [line.split()[-1] for line in done.stderr.splitlines() if "executed_units" in line]
    print(f"{name}: {''.join(runs)} inputs, {'a fault' if done.returncode else 'no fault'}")
    print((done.stdout[-2500:] + done.stderr[-1500:]) * bool(done.returncode), end="", flush=True)
    return bool(done.returncode)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        _fuzz(sys.argv[2], sys.argv[3:])
    seconds, *names = sys.argv[1:] or ["120"]
    with ThreadPoolExecutor(2) as pool:
        sys.exit(sum(pool.map(lambda name: _run(name, seconds), names or TARGETS)))
