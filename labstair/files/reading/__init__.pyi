from ._columns import rough_figures as rough_figures
from ._crack_table import read_crack_table as read_crack_table
from ._opening import chosen_rows as chosen_rows, entries_in as entries_in, open_table as open_table
from ._options import (
    NO_OPTIONS as NO_OPTIONS,
    TABLE_FIELDS as TABLE_FIELDS,
    StopAt as StopAt,
    TableOptions as TableOptions,
    table_options as table_options,
    with_setting as with_setting,
)
from ._specimen_table import SpecimenTable as SpecimenTable, read_specimens as read_specimens
from ._table import TableError as TableError, UserTable as UserTable, letter as letter
from ._units import NEWTONS as NEWTONS
