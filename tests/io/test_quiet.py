import threading
import warnings

from mtstudio.io.quiet import hushed


def test_only_the_hushed_thread_is_silent_however_threads_overlap():
    entered, leave = threading.Event(), threading.Event()

    def read():
        with hushed():
            entered.set()
            leave.wait(10)
            warnings.warn("from the reader", stacklevel=1)

    with warnings.catch_warnings(record=True, action="always") as heard:
        reader = threading.Thread(target=read)
        with hushed():
            reader.start()
            entered.wait(10)
        warnings.warn("while the reader is hushed", stacklevel=1)
        leave.set()
        reader.join()
        with hushed(UserWarning):
            warnings.warn("of another category", FutureWarning, stacklevel=1)
        warnings.warn("afterwards", stacklevel=1)
    assert [str(each.message) for each in heard] == [
        "while the reader is hushed",
        "of another category",
        "afterwards",
    ]
