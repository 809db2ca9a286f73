"""Where a page of the manual shows a flow's tables and figures."""

import re

# Each gives the flow and the result's name. A table also gives its rows, and a figure its link.
TABLE = re.compile(
    r"<!-- table (?P<flow>\w+)/(?P<name>[\w-]+) -->\n(?P<rows>.*?)<!-- end -->", re.DOTALL
)
FIGURE = re.compile(r"\((?P<link>[\w./]*figures/(?P<flow>\w+)/(?P<name>[\w-]+)\.jpg)\)")
