"""The worksheet functions, one family a file. The catalogue loads every module found here."""
