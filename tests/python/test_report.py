"""Reports, as a real browser shows them."""

import shutil
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By

import quadbound

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for flag in ("--headless=new", "--no-sandbox", "--disable-dev-shm-usage"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


def show(browser, folder, problem, title="", width=1100):
    quadbound.report(problem, quadbound.solve(problem), folder / "page.html", title=title)
    browser.set_window_size(width, 900)
    browser.get((folder / "page.html").as_uri())
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.execute_script("return document.body.scrollWidth <= innerWidth")
    return browser.find_element(By.TAG_NAME, "body").text


def test_a_linear_program_shows_its_binding_rows_with_their_prices(browser, tmp_path):
    text = show(browser, tmp_path, quadbound.read(EXAMPLES / "tutorial" / "bakery.lp"))
    assert "Optimal." in text and "No feasible point is worth more than" in text
    prices = browser.find_elements(By.TAG_NAME, "table")[1].find_elements(By.TAG_NAME, "tr")
    cells = [row.text.split() for row in prices[1:]]
    assert {row[0]: float(row[-1]) for row in cells if row[0] != "bound"} == pytest.approx(
        {"oven": 26.875, "flour": 0.625}, rel=1e-3
    )


@pytest.mark.parametrize("width", [1100, 500])
def test_a_scenario_model_shows_its_gap_and_its_costs(browser, tmp_path, width):
    text = show(browser, tmp_path, quadbound.read(EXAMPLES / "power.json"), width=width)
    assert "The cost in each of 40 scenarios" in text
    charts = browser.find_elements(By.CSS_SELECTOR, ".charts > svg")
    assert len(charts) == 3 and all(chart.size["width"] > 300 for chart in charts)
    bars = charts[2].find_elements(By.TAG_NAME, "rect")
    assert len(bars) > 5 and max(bar.size["height"] for bar in bars) > 100
    # No label is cut off by the edge of its drawing.
    assert browser.execute_script("""
        return [...document.querySelectorAll('.charts text')].map(text => text.getBBox())
            .every(box => box.x >= -1 && box.x + box.width <= 481)""")


def test_names_stay_text(browser, tmp_path):
    names = ["<script>document.title='x'</script>", '"><img src=x>', "a&amp;b", "größe" * 60]
    rows = {"A": [[1, 1, 1, 1]], "lower": 4, "names": ["</td><h1>row"]}
    problem = quadbound.qcqp({"q": [1, 2, 3, 4]}, rows=rows, lower=0.5, names=names)
    text = show(browser, tmp_path, problem, title="</title><i>plan")
    assert all(name in text for name in [*names, "</td><h1>row"])
    assert browser.title == "</title><i>plan"
    assert browser.find_elements(By.CSS_SELECTOR, "script, img, i") == []
