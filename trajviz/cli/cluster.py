"""`--cluster`: Dask's workers, and a folder as the frame that they work on."""

import argparse
import logging
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib.util import find_spec
from typing import Any

import pandas as pd

from trajviz.cli import inputs
from trajviz.cli.terminal import progress, say
from trajviz.errors import InputError
from trajviz.interop.fleet import Fleet
from trajviz.io.capacity.memory import room
from trajviz.io.disk.partitioned import Piece, files_in, frame_of, look_into, schema_of
from trajviz.model.threads import cores

SOURCE = "trajviz file"  # A column with the number of the file that each row came from.
_LEAST_MEMORY = 2_000_000_000  # For a worker.
_CONNECT_SECONDS = 10


@contextmanager
def connected(where: str) -> Iterator[Any]:
    """A client, on which all of Dask's work then runs."""
    if not (find_spec("dask") and find_spec("distributed")):
        raise InputError("--cluster needs Dask. Install it with: pip install 'trajviz[dask]'")
    import dask
    import distributed
    from distributed.scheduler import KilledWorker

    # A worker's error comes to us, and is said in one line.
    quiet = {
        "logging.distributed": "critical",
        "dataframe.convert-string": False,
        "distributed.admin.large-graph-warning-threshold": "1GB",
    }
    with dask.config.set(quiet), ExitStack() as stack:
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        if where == "local":
            memory = int(0.8 * room().size)
            workers = max(min(cores(), memory // _LEAST_MEMORY), 1)
            cluster = distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                memory_limit=memory // workers,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                worker_dashboard_address=None,
                silence_logs=logging.CRITICAL,
                local_directory=stack.enter_context(
                    tempfile.TemporaryDirectory(prefix="trajviz-", ignore_cleanup_errors=True)
                ),
            )
            client = stack.enter_context(distributed.Client(stack.enter_context(cluster)))
        else:
            try:
                client = stack.enter_context(distributed.Client(where, timeout=_CONNECT_SECONDS))
            except (OSError, ValueError) as error:
                raise InputError(
                    f"Cannot reach a Dask scheduler at {where!r}: {str(error)[:120]}. Give an "
                    "address such as tcp://10.0.0.5:8786, or `local`."
                ) from None
            if not client.nthreads():
                say(f"The scheduler at {where} has no workers yet. Waiting for one.")
        try:
            with (
                progress("Working") as show,
                dask.config.set(scheduler=partial(_watched, client, show)),
            ):
                yield client
        except InputError as error:
            raise InputError(inputs.with_flags(str(error))) from None
        except KilledWorker:
            raise InputError(
                "Workers kept dying on one part of the data, most likely for lack of memory. "
                "Give each more, or use smaller files."
            ) from None


def _watched(client: Any, show: Any, graph: Any, keys: Any, **how: Any) -> Any:
    """As the client's own `get`, with a report of the share that is done."""
    from dask.core import flatten
    from distributed import as_completed

    futures = client.get(graph, keys, sync=False, **how)
    each = list(flatten(futures)) if isinstance(futures, list) else [futures]
    for number, future in enumerate(as_completed(each), 1):
        if future.status == "error":
            future.result()
        show(number / len(each))
    return client.gather(futures)


def _read(
    piece: tuple[int, Piece], schema: Any, text: Sequence[str], columns: Any = None
) -> pd.DataFrame:
    import pyarrow as pa

    own = pa.schema([field for field in schema if columns is None or field.name in columns])
    frame = frame_of(piece[1], own, text).assign(**{SOURCE: piece[0]})
    return frame if columns is None else frame[list(columns)]


def fleet_of(args: argparse.Namespace) -> tuple[Fleet, list[Piece]]:
    """The input, and its files."""
    import dask
    import dask.dataframe

    if "-" in args.files or args.encoding:
        raise InputError("--cluster reads files in UTF-8, and not standard input.")
    files, notes = files_in(inputs.expanded(args.files))
    for note in notes:
        say(note)
    text = [args.track_id] if args.track_id else []  # So that 007 stays 007.
    look = dask.delayed(look_into, pure=False)
    pieces, schemas = zip(
        *dask.compute(*(look(dask.delayed(one, traverse=False), text) for one in files)),
        strict=True,
    )
    schema = schema_of(files, schemas)
    numbered = [(number, piece) for number, own in enumerate(pieces) for piece in own]
    meta = schema.empty_table().to_pandas().assign(**{SOURCE: 0})
    frame = dask.dataframe.from_map(
        _read, numbered, schema=schema, text=text, meta=meta, enforce_metadata=False, label="read"
    )
    layout = {
        name: value for name, value in vars(inputs.choices_of(args)).items() if name != "encoding"
    }
    return Fleet(frame, layout), files
