from . import commissioning as commissioning
from ._file_status import STATUS_HEADINGS as STATUS_HEADINGS, FileStatus as FileStatus, Watched as Watched
from ._journal import who_text as who_text
from ._motor_view import MotorView as MotorView
from ._opening import UNFINISHED as UNFINISHED, running as running
from ._plan_changes import amendment as amendment, closing as closing
from ._progress import Stage as Stage
from ._recovery import recover as recover
from ._runner import Runner as Runner, RunOptions as RunOptions
from ._station import StationRunner as StationRunner
from ._view import View as View
from .lines import ports_given as ports_given
from .programs import Offer as Offer
