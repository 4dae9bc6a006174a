"""The process in which the app runs a plugin. Requests and answers are pickles on its two pipes."""

import os
import pickle
import signal
import sys
from contextlib import suppress
from typing import Any

from trajviz.algorithms import own
from trajviz.engine.own_algorithms import load
from trajviz.errors import InputError, Refused


def serve(plugin: str) -> None:
    """Answer until the app has gone. The first answer is "", or why the plugin cannot be loaded."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What the function prints goes to the server's log.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Where the system allows, it gives way to the app, and ends itself if the app is killed.
    getattr(os, "nice", int)(10)
    alarm = getattr(signal, "alarm", int)

    def send(answer: Any) -> None:
        pickle.dump(answer, answers)
        answers.flush()

    try:
        function = load(plugin)
    except InputError as error:
        return send(str(error))
    send("")
    name = own.name_of(function)
    with suppress(EOFError, BrokenPipeError):
        while True:
            points, settings, seconds = pickle.load(requests)
            alarm(int(seconds) + 5)
            try:
                answer: Any = own.kept_by(function, name, points, settings)
            except Refused as error:
                answer = str(error)
            except (Exception, SystemExit) as error:
                answer = (
                    f"{own.failure_of(function, name, error)} Mend it, and start the app again."
                )
            alarm(0)
            sys.stdout.flush()
            send(answer)


if __name__ == "__main__":
    serve(sys.argv[1])
