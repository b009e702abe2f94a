"""Run by LibreOffice's Python: drives a running Calc, one line of JSON for each command."""

import json
import sys
import time

import uno
from com.sun.star.connection import NoConnectException


class Driver:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        for _ in range(600):
            try:
                self.context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
                break
            except NoConnectException:
                time.sleep(0.1)
        self.desktop = self.context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", self.context)
        self.document = None

    def open(self, url, keep_last=False):
        if self.document and not keep_last:
            self.document.close(True)
        self.document = self.desktop.loadComponentFromURL(url, "_blank", 0, ())

    def enter(self, address, formula):
        """As typed, with semicolons between arguments. Over several cells, as an array formula."""
        if ":" in address:
            self._range(address).setArrayFormula(formula)
        else:
            self._range(address).setFormula(formula)

    def read(self, address):
        """A cell's value, or its error as shown; rows for a range."""
        cells = self._range(address)
        if ":" in address:
            return cells.getDataArray()
        value = cells.getDataArray()[0][0]
        return cells.String if value is None else value

    def recalculate(self):
        """F9."""
        self.document.calculate()

    def quit(self):
        for document in list(self.desktop.Components):
            document.close(True)
        self.desktop.terminate()

    def _range(self, address):
        return self.document.Sheets[0].getCellRangeByName(address)


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        command, *arguments = json.loads(line)
        print(json.dumps(getattr(driver, command)(*arguments)), flush=True)
