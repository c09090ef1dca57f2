from ._app import LabstairApp as LabstairApp
from ._start import Start as Start, StartApp as StartApp
from ._table_app import table_screen as table_screen
from ._watch_app import WatchApp as WatchApp
