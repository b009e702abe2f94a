"""A LibreOffice of the tests' own, in a temporary profile, reached by a named pipe."""

import contextlib
import json
import os
import secrets
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from openpyxl import load_workbook

from xl_reserving.hosts.calc.office import office_python, run_headless

_PATIENCE = 60


def converted(soffice, profile, source):
    """The path of a workbook after Calc has opened and saved it."""
    folder = source.parent / "saved"
    run_headless(Path(soffice), profile, "--convert-to", "xlsx", "--outdir", folder, source, seconds=_PATIENCE)
    return folder / f"{source.stem}.xlsx"


def first_sheet(path):
    return load_workbook(path, data_only=True).worksheets[0]


class Session:
    def __init__(self, driver, folder):
        self.driver, self.folder = driver, folder

    def __call__(self, *command):
        """One command of calc_driver.py. A Calc that hangs fails the test."""
        watchdog = threading.Timer(_PATIENCE, self.driver.kill)
        watchdog.start()
        try:
            print(json.dumps(command), file=self.driver.stdin, flush=True)
            reply = self.driver.stdout.readline()
        finally:
            watchdog.cancel()
        assert reply, f"Calc did not carry out {command}"
        return json.loads(reply)

    def open(self, book, keep_last=False):
        path = self.folder / f"{secrets.token_hex(4)}.xlsx"
        book.save(path)
        self("open", path.as_uri(), keep_last)

    def value(self, formula):
        self("enter", "Z100", formula)
        return self("read", "Z100")

    def failures(self):
        """The rows of RESERVING_ERRORS(), below its header."""
        self("enter", "AA1:AC2", "=RESERVING_ERRORS()")
        return self("read", "AA2:AC2")


@contextlib.contextmanager
def running_calc(soffice, profile, folder, **environment):
    if sys.platform != "linux":
        pytest.skip("these tests look for their own processes in /proc")
    pipe = f"xl_reserving_test_{secrets.token_hex(6)}"
    options = [
        f"-env:UserInstallation={profile.as_uri()}",
        "--headless",
        "--norestore",
        f"--accept=pipe,name={pipe};urp;",
    ]
    office = subprocess.Popen([soffice, *options], env=os.environ | environment, start_new_session=True)
    program = Path(soffice).resolve()
    python = office_python(program) or program.with_name("python")
    command = [python, Path(__file__).with_name("calc_driver.py"), pipe]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as driver:
        session = Session(driver, folder)
        try:
            yield session
            session("quit")
            office.wait(_PATIENCE)
        finally:
            driver.kill()
            if office.poll() is None:
                os.killpg(office.pid, signal.SIGKILL)
                office.wait()


def workers(profile):
    """The ids of the processes that log to this profile."""
    log = str(profile / "user" / "xl_reserving" / "worker.log")
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if os.readlink(process / "fd" / "2") == log:
                found.append(int(process.name))
    return found


def parent_of(pid):
    return int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[1])
