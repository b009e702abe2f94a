"""LibreOffice Calc: Basic wrappers, a bridge in LibreOffice's Python, and a worker in ours."""
