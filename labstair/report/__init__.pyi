from ._charts import save_charts as save_charts
from ._drawing import CHART_MARK as CHART_MARK, chart_file as chart_file
from ._html import (
    notebook_html as notebook_html,
    report_file as report_file,
    report_page as report_page,
    status_page as status_page,
)
from ._pdf import browser as browser
