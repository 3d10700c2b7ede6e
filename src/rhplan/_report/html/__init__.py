"""Reports as single HTML files that need no server and no network."""

from rhplan._report.html.plan_page import write_plan_html
from rhplan._report.html.survey_page import write_survey_html

__all__ = ["write_plan_html", "write_survey_html"]
