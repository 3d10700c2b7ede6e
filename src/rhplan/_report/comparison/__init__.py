"""The paper's experiment as a table of runs, a page and figures."""
