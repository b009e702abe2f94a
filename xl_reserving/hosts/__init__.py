"""Who calls the worksheet functions: Excel, LibreOffice Calc and the headless calculator."""
