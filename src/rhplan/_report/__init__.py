"""Writers: the terminal, pages, workbooks and plots."""
