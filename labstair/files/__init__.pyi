from ._earlier_plan import plan_to_repeat as plan_to_repeat
from ._export import check_format as check_format, export_of as export_of, write_export as write_export
from ._import import (
    add_crack_readings as add_crack_readings,
    add_events as add_events,
    import_into as import_into,
    import_table as import_table,
    usual_signer as usual_signer,
)
from ._laboratory import (
    Laboratory as Laboratory,
    read_laboratory as read_laboratory,
    save_laboratory as save_laboratory,
)
from ._machine_files import attached_files as attached_files
from ._output import write_marked as write_marked, write_new as write_new, write_output as write_output
from ._pictures import observations as observations, read_picture as read_picture
from ._plans import (
    check_drivers as check_drivers,
    create_campaign as create_campaign,
    read_change as read_change,
    read_example as read_example,
    read_plan as read_plan,
    report_details as report_details,
)
from ._sources import (
    Source as Source,
    is_campaign as is_campaign,
    read_any as read_any,
    read_cracks as read_cracks,
    read_earlier as read_earlier,
    read_series as read_series,
    read_source as read_source,
    series_options as series_options,
)
from ._truth import TruthTable as TruthTable
