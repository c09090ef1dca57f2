from ._charts import save_charts as save_charts
from ._drawing import (
    CHART_MARK as CHART_MARK,
    chart_file as chart_file,
    letters_without_a_font as letters_without_a_font,
)
from ._html import (
    notebook_html as notebook_html,
    report_file as report_file,
    report_page as report_page,
    status_page as status_page,
)
from ._job import report_name as report_name, write_report as write_report
from ._pdf import browser as browser
