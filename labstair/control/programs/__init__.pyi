from ._endings import FilesCase as FilesCase, ending_in as ending_in, stop_wanted as stop_wanted
from ._reader import LinkedTest as LinkedTest
from ._search import Offer as Offer, Search as Search, Wanted as Wanted, newest_file_in as newest_file_in
