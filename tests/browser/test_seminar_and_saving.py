import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import expect
from svarbp.components.server.accounts import Accounts

from benchmarks.designs import design_d
from tests.servers import Server, free_port, wait_for

MARKUP = "</script><i>Volcker</i>"
SEMINAR = {
    "bookmarks": [
        {"name": MARKUP, "view": {"cursor": "1979Q2", "shock": 0}},
        {"name": "Calm", "view": {"cursor": "1984Q1", "shock": "all"}},
    ]
}
ONE_BREAK = {"scheme": "cholesky", "breaks": ["1982Q3"]}
NGINX = """
daemon off; pid {folder}/nginx.pid; error_log stderr crit; events {{}}
http {{
  access_log off; client_body_temp_path {folder}/body; proxy_temp_path {folder}/proxy;
  fastcgi_temp_path {folder}/a; uwsgi_temp_path {folder}/b; scgi_temp_path {folder}/c;
  client_body_buffer_size 1m; proxy_max_temp_file_size 0;
  server {{
    listen 127.0.0.1:{port};
    location /svar/ {{
      proxy_pass http://127.0.0.1:{behind};
      proxy_set_header Host $http_host;
      proxy_set_header X-Forwarded-For $remote_addr;
      proxy_set_header X-Forwarded-Proto $scheme;
      client_max_body_size 80m;
    }}
  }}
}}
"""
# Controls that Tab cannot reach or that have no name. A number's arrows and a tag's cross have keys
# of their own in their input.
UNUSABLE = """() => [...document.querySelectorAll(".shell :is(a, button, input, summary)")]
    .filter((e) => e.checkVisibility() && !e.disabled && !e.closest("[aria-hidden=true]"))
    .filter((e) => e.type !== "file" && e.type !== "hidden" && e.role !== "tab")
    .filter((e) => !e.closest("[class*=mantine-NumberInput-controls], [class*=mantine-Pill-root]"))
    .filter((e) => e.tabIndex < 0 || !(e.ariaLabel || e.labels?.length || e.textContent.trim()))
    .map((e) => e.outerHTML.slice(0, 200))"""


def presented(page):
    """The date and, for each response panel, its axis range and its two lines."""
    return page.evaluate(
        """() => {
            const { date, responses: { data, layout } } = svarbp.presenter.explorer;
            const axes = Object.keys(layout).filter((key) => key.startsWith("yaxis"));
            const lines = data.filter((_, i) => i % 6 >= 4).map((trace) => trace.y);
            return { date, lines, ranges: axes.map((key) => layout[key].range) };
        }"""
    )


def steps_through_dates_and_bookmarks(page):
    slider = page.locator("#presenter [role=slider]")
    page.keyboard.press("PageDown")
    expect(page.locator("#presenter")).to_contain_text("gdp_growth shock → inflation")
    before = presented(page)
    page.keyboard.press("ArrowRight")
    expect(slider).to_have_attribute("aria-valuetext", "1979Q3")
    after = wait_for(lambda: (now := presented(page))["lines"] != before["lines"] and now)
    assert (before["date"], after["ranges"]) == ("1979Q2", before["ranges"])
    page.keyboard.press("PageDown")
    wait_for(lambda: np.shape(presented(page)["lines"])[0] == 18)
    expect(slider).to_have_attribute("aria-valuetext", "1984Q1")
    expect(page.locator("#presenter").get_by_role("button", name=MARKUP)).to_be_visible()
    page.keyboard.press(" ")
    wait_for(lambda: presented(page)["date"] > "1985")
    page.keyboard.press(" ")


def test_the_presenter_view(tab):
    tab.page.set_viewport_size({"width": 1280, "height": 720})
    tab.open(
        seminar={"bookmarks": SEMINAR["bookmarks"][:1]},
        view={"cursor": "1984Q1", "shock": "all"},
        settings=ONE_BREAK,
    )
    page = tab.settle().page
    for label, text in (("Name a bookmark", "Calm"), ("Add an event", "1979:3, <b>Volcker</b>")):
        page.get_by_label(label).fill(text)
        page.keyboard.press("Enter")
    tab.settle().page.get_by_role("switch", name="US recessions").click()
    tab.settle().page.get_by_role("button", name="Present").click()
    presenter = page.locator("#presenter")
    expect(presenter).to_contain_text("<b>Volcker</b>")
    expect(page.locator("aside")).to_be_hidden()
    assert presenter.evaluate("root => root.scrollHeight <= innerHeight")
    assert tab.state["analysis"]["seminar"]["recessions"]
    page.wait_for_function("svarbp.presenter.explorer.timeline.layout.shapes.length >= 12")
    steps_through_dates_and_bookmarks(page)
    page.get_by_role("button", name="Light or dark").click()
    expect(presenter).to_have_class("dark")
    tab.settle()
    date = presented(page)["date"]
    page.reload()
    expect(page.locator("#presenter.dark [role=slider]")).to_have_attribute("aria-valuetext", date)
    page.keyboard.press("Escape")
    expect(page.locator("aside")).to_be_visible()


def downloaded(tab, name, folder):
    with tab.page.expect_download() as waiting:
        tab.page.get_by_role("button", name=name, exact=True).click()
    path = folder / waiting.value.suggested_filename
    waiting.value.save_as(path)
    return path


def test_the_offline_file_and_the_files_of_a_figure_and_a_table(tab, tmp_path):
    tab.open("regimes", seminar=SEMINAR, about={"name": MARKUP}, settings=ONE_BREAK).settle()
    tab.card("responses").get_by_role("button", name="inflation", exact=True).click()
    figure = downloaded(tab.settle(), "Download Responses by regime as SVG", tmp_path)
    assert "inflation shock → gdp_growth" in figure.read_text("utf-8")
    table = downloaded(tab, "Download Chow LR tests as LaTeX", tmp_path)
    assert "All parameters are constant &" in table.read_text("utf-8")
    path = downloaded(tab.go("Save").settle(), "One HTML file", tmp_path)
    tab.page.goto("about:blank")
    tab.context.set_offline(True)
    tab.page.goto(path.as_uri())
    expect(tab.page.locator("article h1")).to_have_text(MARKUP)
    expect(tab.page.locator("article")).to_contain_text("Regime 2: 1982Q4 to 2009Q3")
    steps_through_dates_and_bookmarks(tab.page)


def test_the_script_repeats_the_var_the_equation_and_the_theory(tab, tmp_path):
    parts = {"equation": {"y": "inflation"}, "theory": {"procedure": "hoover", "draws": 499}}
    tab.open("save", settings={"scheme": "cholesky"}, **parts).settle()
    shutil.unpack_archive(downloaded(tab, "Python script with its data", tmp_path), tmp_path)
    subprocess.run([sys.executable, tmp_path / "analysis.py"], check=True, capture_output=True)
    pages = {"Breaks": "analyze", "Equation": "date_breaks", "Theory": "check_hoover"}
    for title, function in pages.items():
        verdict = json.loads((tmp_path / f"{function}.json").read_text())["verdict"]
        for paragraph in re.split(r" (?=Breaks were sought)", verdict):
            expect(tab.go(title).page.locator("#cards")).to_contain_text(paragraph)


@pytest.fixture
def behind_nginx(tmp_path, server):
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not nginx:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("nginx is not installed")
    flags = ["--prefix", "/svar", "--trusted-proxy", "127.0.0.1", "--workers", "1"]
    hosted = Server(tmp_path, *flags, prefix="/svar/")
    for name in ("ann", "bob"):
        Accounts(tmp_path / "data").set_password(name, "a long password")
    port = free_port()
    (tmp_path / "nginx.conf").write_text(
        NGINX.format(folder=tmp_path, port=port, behind=hosted.port)
    )
    proxy = subprocess.Popen([nginx, "-c", tmp_path / "nginx.conf", "-e", "stderr"])
    hosted.url = f"http://127.0.0.1:{port}/svar/"
    try:
        with hosted:
            yield hosted
    finally:
        proxy.terminate()
        proxy.wait()


def log_in(tab, name):
    tab.page.get_by_label("Name").fill(name)
    tab.page.get_by_label("Password").fill("a long password")
    tab.page.keyboard.press("Enter")
    expect(tab.page.locator("#tools")).to_contain_text(name)
    return tab


def test_two_users_behind_nginx_and_work_that_outlasts_a_restart(behind_nginx, new_tab, tmp_path):
    ann = log_in(new_tab(behind_nginx).open(settings={"scheme": "cholesky"}), "ann")
    design_d(0, "impact", length=200, n=2).to_csv(tmp_path / "private.csv", index=False)
    ann.settle().upload(tmp_path / "private.csv")
    expect(ann.card("explorer")).to_contain_text("shock → y1")
    verdict, address = ann.settle().page.locator("#verdict").inner_text(), ann.page.url
    ann.go("Save").settle().page.get_by_role("button", name="Save", exact=True).click()
    expect(ann.page.locator("#saved-list")).to_contain_text("private.csv")
    project = downloaded(ann, "Download a project file", tmp_path)
    ann.page.get_by_role("button", name="Make a read-only link").click()
    link = ann.page.locator("#link-list a").evaluate("link => link.href")
    ann.page.goto("about:blank")

    behind_nginx.stop()
    shutil.rmtree(behind_nginx.folder / "data" / "cache")
    behind_nginx.start()
    ann.open("save", sample="nile").page.get_by_role("button", name="Open private.csv").click()
    expect(ann.page.locator("#verdict")).to_have_text(verdict)

    bob = new_tab(behind_nginx)
    bob.page.goto(link)
    expect(bob.page.locator("#presenter h1")).to_have_text(verdict)
    bob.page.goto(address)
    expect(log_in(bob, "bob").page.get_by_role("alert")).to_contain_text("not among your files")
    expect(bob.page.locator("._dash-loading-callback")).to_have_count(0)
    expect(bob.page.get_by_role("alert")).to_have_count(1)  # no card repeats it
    expect(bob.go("Save").card("save")).to_contain_text("Nothing is saved yet")
    bob.upload(project, "#project-upload")
    expect(bob.page.locator("#verdict")).to_have_text(verdict)


def test_every_page_opens_and_is_reached_by_keyboard_with_named_controls(tab):
    page = tab.open().settle().page
    for title in page.locator("nav a").all_inner_texts():
        page.locator("nav").get_by_text(title, exact=True).focus()
        page.keyboard.press("Enter")
        expect(page.locator("nav [aria-current=true]")).to_have_text(title)
        unusable = tab.settle().page.evaluate(UNUSABLE)
        assert unusable == [], title
