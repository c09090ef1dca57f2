"""Sphinx's settings for the manual as web pages. They must work from a folder, with no network."""

from labstair import __version__

project = "labstair"
release = __version__
extensions = ["myst_parser"]
myst_heading_anchors = 3
smartquotes = False  # it would turn an option's two hyphens into a dash
suppress_warnings = ["misc.highlighting_failure"]  # CSV has no colours, and is shown plain

html_theme = "furo"
html_title = f"labstair {__version__}"
html_copy_source = False
html_show_copyright = False
html_use_index = False
html_show_search_summary = False  # a browser lets no page read another file
