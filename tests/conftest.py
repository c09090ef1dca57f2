import gc
import itertools
import os
import sys

import platformdirs
import pytest
from hypothesis import HealthCheck, settings

from labstair.base import Phrase
from tests.support import Bench

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
_TESTS = itertools.count()
# So that no test asks the desktop that it runs on to stay awake.
os.environ["WAKEPY_FAKE_SUCCESS"] = "1"
# Nor may the screens follow its language.
os.environ["LANGUAGE"] = "en"
os.environ.pop("LABSTAIR_LANGUAGE", None)
os.environ.pop("XMODIFIERS", None)
# The workers already use every core, and idle threads of linear algebra spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    """Python's searches for garbage would otherwise go through every test and library again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True, scope="session")
def no_one_s_own_folder(tmp_path_factory):
    """As `error_log` does, for the fixtures that outlast a test, and on Linux for other processes."""
    folder = tmp_path_factory.mktemp("shared-by-tests")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(platformdirs, "user_data_path", lambda *_, **__: folder)
        patch.setenv("XDG_DATA_HOME", str(folder))
        yield


@pytest.fixture(autouse=True)
def error_log(tmp_path_factory, monkeypatch):
    """So that no test writes to the log or the data of the person who runs it, or of another test."""
    folder = tmp_path_factory.getbasetemp() / "own" / str(next(_TESTS))
    monkeypatch.setattr(platformdirs, "user_log_path", lambda *_, **__: folder)
    monkeypatch.setattr(platformdirs, "user_data_path", lambda *_, **__: folder)
    return folder / "errors.log"


@pytest.fixture
def bench(tmp_path):
    with Bench(tmp_path / "campaign.db") as made:
        yield made


@pytest.fixture(autouse=True, scope="session")
def no_message_is_glued():
    """An f-string would turn a message into English for good, and drop its hints."""

    def formatted(phrase, spec):
        caller = sys._getframe(1).f_globals["__name__"]
        assert not caller.startswith("labstair"), f"{caller} puts a message into an f-string: {phrase!s}"
        return format(str(phrase), spec)

    Phrase.__format__ = formatted
    yield
    del Phrase.__format__
