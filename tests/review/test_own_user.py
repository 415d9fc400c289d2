"""The page answers only its own user, and does only what it says."""

import http.client
import os
import re
import signal
import socket
import subprocess
import sys
import threading
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import pytest
from lxml import html

from support.cli import run
from support.project import lay_out, write_table, zone
from support.questions import files_in
from support.review import HOSTILE, ORIGIN, PORT, answered, relay_path, served, words

SECRET = "Quince-Rowan"
needs_signals = pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")


@pytest.fixture
def project(folder):
    lay_out(folder, ([zone(80)], {"circuit": SECRET, "rating_a": 2000}), ([zone(50)], {"rating_a": ""}))
    return folder


def addresses(site, method):
    """One for each route."""
    rules = [rule.rule for rule in site.app.url_map.iter_rules() if method in rule.methods]
    names = {"/relays/<key>": relay_path("r1.csv"), "/outputs/<name>": "/outputs/report.html", "<name>": "review.js"}
    for mark, name in names.items():
        rules = [rule.replace(mark, name) for rule in rules]
    return rules


def is_refused(response):
    return response.status_code == 403 and SECRET not in response.text and "Set-Cookie" not in response.headers


def test_the_token_becomes_a_strict_cookie_named_for_the_port(site):
    token = urlsplit(site.guard.address).query.removeprefix("token=")
    response = site.app.test_client().get(f"/?token={token}", base_url=ORIGIN)
    assert (response.status_code, response.location) == (303, "/")
    assert set(response.headers["Set-Cookie"].split("; ")) == {
        f"relaylint-{PORT}={token}",
        "HttpOnly",
        "Path=/",
        "SameSite=Strict",
    }


@pytest.mark.parametrize("cookie", ["", f"relaylint-{PORT}=", f"relaylint-{PORT}=wrong", f"relaylint-{PORT}=é"])
def test_every_route_refuses_a_request_without_the_token(project, site, cookie):
    stranger = site.app.test_client(use_cookies=False)
    for method in ("GET", "POST"):
        for address in [*addresses(site, method), "/?token=wrong", "/?token=", "/nothing"]:
            headers = {"Cookie": cookie, "Origin": ORIGIN}
            assert is_refused(stranger.open(address, method=method, base_url=ORIGIN, headers=headers)), address


@pytest.mark.parametrize("host", ["rebind.invalid", f"rebind.invalid:{PORT}", f"localhost:{PORT}", "127.0.0.1:1"])
def test_another_host_name_is_refused_even_with_the_token(project, site, host):
    token = urlsplit(site.guard.address).query.removeprefix("token=")
    client = site.app.test_client(use_cookies=False)
    for address in (f"/?token={token}", *addresses(site, "GET")):
        assert is_refused(client.get(address, headers={"Host": host, "Cookie": f"relaylint-{PORT}={token}"}))


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"Origin": "null"},
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": f"http://127.0.0.1:{PORT + 1}"},
        {"Origin": ORIGIN, "Sec-Fetch-Site": "same-site"},
    ],
)
def test_only_the_pages_own_origin_may_post(project, site, headers):
    [section] = site.open_questions().values()
    before = files_in(project)
    for address in addresses(site, "POST"):
        assert is_refused(site.client.post(address, base_url=ORIGIN, data=answered(section, "900"), headers=headers))
    assert files_in(project) == before


def test_another_site_cannot_even_read(project, site):
    assert is_refused(site.client.get("/fleet", base_url=ORIGIN, headers={"Sec-Fetch-Site": "same-site"}))


def test_no_other_method_changes_anything(project, site):
    [section] = site.open_questions().values()
    before, fields = files_in(project), answered(section, "900")
    for address in {*addresses(site, "GET"), *addresses(site, "POST")}:
        for method in ("GET", "HEAD", "PUT", "DELETE"):
            arguments = {"query_string": fields, "data": fields, "headers": {"Origin": ORIGIN}}
            assert site.client.open(address, method=method, base_url=ORIGIN, **arguments).status_code < 500
    assert files_in(project) == before
    site.post("/questions", fields)
    assert files_in(project) != before


def test_the_policy_forbids_other_sources_and_no_page_needs_them(project, site):
    for address in addresses(site, "GET"):
        response = site.response(address)
        policy = dict(part.split(" ", 1) for part in response.headers["Content-Security-Policy"].split("; "))
        assert set(policy.values()) == {"'none'", "'self'"}
        assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
        if response.mimetype == "text/html":
            page = html.fromstring(response.text)
            assert page.xpath("//script[not(@src)] | //style | //@style | //@*[starts-with(name(), 'on')]") == []
            assert not [link for link in page.xpath("//@src | //@href | //@action") if re.match(r"\w+:|//", link)]


def test_no_request_gets_a_files_contents(project, site):
    for name in ("notes.txt", "notes.csv", "notes.xlsx", "notes.raw"):
        (project / name).write_text("password,hunter2\nhunter2,hunter2\nhunter2\nhunter2\n")
        assert "hunter2" not in words(site.post("/start/columns", {"path": name}, status=422))
        for start in ("/", "/assets/", "/outputs/", "/relays/", "/static/", "/assets/../", "/assets/..%2F"):
            assert site.response(start + name).status_code == 404
    assert site.response("/assets/base.html").status_code == 404


def test_users_text_stays_text_on_the_start_pages_and_in_errors(folder, site):
    write_table(folder / "r1.csv", [zone(80) | {"relay": HOSTILE, "station": HOSTILE}])
    write_table(folder / "ratings.csv", [{"Line": HOSTILE, "LTE (A)": 2000, HOSTILE: HOSTILE}])
    pages = [
        site.get("/start"),
        site.post("/start/columns", {"path": "ratings.csv"}),
        site.post("/start/columns", {"path": HOSTILE}, status=422),
    ]
    write_table(folder / "facilities.csv", [{"file": "r1.csv", "kv": HOSTILE}])
    pages.append(site.get("/fleet", search=HOSTILE, sort=HOSTILE))
    for page in pages:
        assert "<img src=x" in words(page)
        assert page.xpath("//main//img | //main//script | //@onerror") == []


def test_no_other_command_imports_the_server(project):
    script = """
import sys
from relaylint.cli.main import run
for arguments in (["--help"], ["check"], ["questions"], ["fix"], ["report", "-o", "../report.html"]):
    run(arguments)
sys.exit(any(name in sys.modules for name in ("flask", "waitress", "werkzeug", "relaylint.review")))"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_a_port_in_use_is_bad_usage_and_no_flag_names_an_address(project):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run(project, "review", "--no-browser", "--port", taken.getsockname()[1])
    assert (result.exit_code, result.stdout) == (2, "")
    assert "cannot be used" in result.stderr
    assert set(re.findall(r"--[\w-]+", run(project, "review", "--help").stdout)) == {"--port", "--no-browser", "--help"}


def ask(address, method, path, fields=None):
    parts = urlsplit(address)
    headers = {
        "Cookie": f"relaylint-{parts.port}={parts.query.removeprefix('token=')}",
        "Origin": f"http://{parts.netloc}",
        "Content-Type": "application/x-www-form-urlencoded",
    }
    with closing(http.client.HTTPConnection(parts.netloc, timeout=60)) as connection:
        connection.request(method, path, urlencode(fields or {}, doseq=True), headers)
        return connection.getresponse().read().decode()


@needs_signals
def test_it_listens_on_the_loopback_address_opens_the_browser_and_ends_cleanly(project):
    prelude = "import webbrowser; webbrowser.open = lambda address: print('opened', address, flush=True)"
    with served(project, prelude=prelude) as (process, address):
        port = int(re.fullmatch(r"http://127\.0\.0\.1:(\d+)/\?token=[\w-]{43}", address)[1])
        assert process.stdout.readline() == f"opened {address}\n"
        if sys.platform == "linux":
            sockets = Path("/proc/net/tcp").read_text()
            assert re.findall(rf"(\w+):{port:04X} 0+:0000 0A", sockets) == ["0100007F"]
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 0
    assert errors.endswith("The review page has ended.\n") and "Traceback" not in errors


@needs_signals
def test_ctrl_c_between_two_files_of_an_answer_waits_for_the_second(project):
    prelude = """
import os, time
replace = os.replace
def interrupted(*paths):
    replace(*paths)
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(0.1)
os.replace = interrupted
"""

    def post(address, fields):
        with suppress(OSError, http.client.HTTPException):
            ask(address, "POST", "/questions", fields)

    before = set(files_in(project))
    with served(project, "--no-browser", prelude=prelude) as (process, address):
        sections = []
        while not sections:  # On a slow machine, the page of progress comes first.
            sections = html.fromstring(ask(address, "GET", "/questions")).find_class("question")
        threading.Thread(target=post, args=(address, answered(sections[0], "900"))).start()
        output, errors = process.communicate(timeout=60)
    assert (process.returncode, output) == (0, "") and "Traceback" not in errors
    assert "900" in (project / "facilities.csv").read_text()
    assert "900" in (project / "relaylint.toml").read_text()
    assert set(files_in(project)) - before == {Path("relaylint.toml")}
