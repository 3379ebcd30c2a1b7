"""The manual builds as a site with no warning, has every public name, and works from disk."""

import html
import re
import subprocess
import sys

import pytest

import geoslope
import geoslope_io
from manual import PAGES, ROOT
from public_names import RETURNED


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return folder


def test_the_api_page_has_every_public_function_and_class(site):
    page = (site / "reference/api.html").read_text("utf-8")
    words = " ".join(html.unescape(re.sub(r"<[^>]+>", "", page)).split())
    exported = [getattr(each, name) for each in (geoslope, geoslope.hand_checks, geoslope_io) for name in each.__all__]
    for value in filter(callable, [*exported, *RETURNED]):
        assert f'<h3 id="{value.__module__}.{value.__name__}"' in page
        assert value.__doc__.splitlines()[0].replace("`", "") in words


def test_the_navigation_is_the_index(site):
    links = re.findall(r'<a href="([^"#]+)\.html" class="md-nav__link', (site / "index.html").read_text("utf-8"))
    assert [f"docs/{link}.md" for link in links] == PAGES[1:]


def test_it_can_be_searched_from_disk_with_no_network(site, browser):
    page, faults = browser.new_page(), []
    page.route(re.compile("^https?:"), lambda route: (faults.append(route.request.url), route.abort()))
    page.on("pageerror", faults.append)
    page.goto((site / "theory/signs.html").as_uri())
    page.get_by_role("textbox", name="Search").press_sequentially("glossary")
    page.locator(".md-search-result__link[href*='glossary.html']").first.click()
    page.wait_for_url("**/reference/glossary.html*")
    page.close()
    assert not faults
