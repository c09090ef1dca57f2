from ._lists import Specimens as Specimens, refill as refill
from ._pages import PAGES as PAGES, Page as Page
from ._panel import WORKING as WORKING, Panel as Panel, Scene as Scene, analysed as analysed
from ._plot import Plot as Plot
from ._result_page import FOLDS as FOLDS, ResultPage as ResultPage
from ._staircase import staircase as staircase
from ._stations import StationRows as StationRows
from ._status import StatusPanel as StatusPanel
from ._words import as_key as as_key, drawn as drawn, flagged as flagged, lines as lines, words as words
