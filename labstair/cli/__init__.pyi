from ._languages import LANGUAGE_VARIABLE as LANGUAGE_VARIABLE, let_streams_hold as let_streams_hold
from ._main import main as main
