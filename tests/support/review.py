"""The review page: served by the real command, or asked without a browser inside the test process."""

import contextlib
import signal
import subprocess
import sys
import threading
from urllib.parse import urlsplit

from lxml import html

from relaylint.review.app import create_app
from relaylint.review.desk import Desk, key_of
from relaylint.review.guard import Guard

PORT = 8123
ORIGIN = f"http://127.0.0.1:{PORT}"
HOSTILE = "<img src=x onerror=alert(1)>\"'><script>alert(2)</script>{{7*7}}"


def relay_path(relay_id):
    return f"/relays/{key_of(relay_id)}"


def words(element):
    return " ".join(element.text_content().split())


@contextlib.contextmanager
def served(folder, *args, prelude=""):
    """Gives the process and the address that it prints. `prelude` is Python that runs before the command."""
    # A test run in the background inherits a Ctrl-C that is ignored.
    script = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n{prelude}\n"
    script += "from relaylint.__main__ import main; main()"
    command = [sys.executable, "-c", script, "review", str(folder), *args]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8") as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.send_signal(signal.SIGTERM)


class Site:
    """The page of the project in the working directory. No socket is opened."""

    def __init__(self, patience_s=600):
        self.desk, self.guard = Desk(patience_s), Guard(PORT)
        self.app = create_app(self.desk, self.guard)
        self.client = self.app.test_client()
        self.client.get(f"/?{urlsplit(self.guard.address).query}", base_url=ORIGIN)
        self._thread = threading.Thread(target=self.desk.worker.run)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self.desk.worker.stop()
        self._thread.join()

    def response(self, path, **arguments):
        return self.client.get(path, base_url=ORIGIN, query_string=arguments or None, follow_redirects=True)

    def get(self, path, **arguments):
        response = self.response(path, **arguments)
        assert response.status_code == 200, response.text
        return html.document_fromstring(response.text)

    def post(self, path, fields, status=200):
        headers = {"Origin": ORIGIN}
        response = self.client.post(path, base_url=ORIGIN, data=fields, headers=headers, follow_redirects=True)
        assert response.status_code == status, response.text
        return html.document_fromstring(response.text)

    def verdicts(self, **filters):
        """By relay, in the order of the Fleet page."""
        rows = self.get("/fleet", **filters).xpath("//table[@id='fleet']/tbody/tr")
        return {row.findtext(".//a"): row.find(".//span").get("class").split()[1] for row in rows}

    def open_questions(self):
        """The section of each question, by its id."""
        return {section.get("id"): section for section in self.get("/questions").find_class("question")}


def fields_of(element):
    """What a browser would send of a form, or of a part of one, if nothing were typed."""
    fields = {}
    for field in element.xpath(".//input[@name] | .//select"):
        if field.get("type") not in ("radio", "checkbox") or field.checked:
            fields.setdefault(field.name, []).append(field.value or "")
    return fields


def answered(section, value, reason=""):
    question_id = section.get("id")
    field = "choice" if section.xpath(".//input[@type='radio'][@value=$value]", value=value) else "typed"
    return fields_of(section) | {f"{field}-{question_id}": [value], f"reason-{question_id}": [reason]}


def together(*forms):
    fields = {}
    for form in forms:
        for name, values in form.items():
            fields.setdefault(name, []).extend(values)
    return fields
