import json
from dataclasses import asdict
from datetime import UTC

import numpy as np
import pytest
from lxml import html

from support.corrections import START, corrector, days, plain_tide, span, weather
from zencho.core.hours import Hours
from zencho.reports.workbench import corrections
from zencho.reports.workbench.corrections import (
    corrected_channels,
    corrections_page,
    summarize,
    with_error,
)

HOURS = days(0, 100)
PRESSURE = weather(len(HOURS))["p"]
NOISE = np.random.default_rng(0).normal(size=len(HOURS))
RAW = NOISE + plain_tide(len(HOURS)) - 5 * PRESSURE
LATER = HOURS.numbers >= START + 1440


def test_the_summary_is_plain_data_with_the_scatter_in_and_out_of_sample():
    raw = NOISE * np.where(LATER, 2, 1) - 5 * PRESSURE + 500 * (HOURS.numbers > START + 2000)
    raw[1800] += 400
    fitted = corrector({"x": raw, "p": PRESSURE}, remove=["pressure", "steps"])
    summary = summarize(fitted, "x", HOURS)
    plain = json.loads(json.dumps(asdict(summary), allow_nan=False))
    assert plain["fit_to"] == "2022-03-02T00:00:00Z"
    assert plain["coefficients"][0]["unit"] == "nanostrain/hPa"
    assert plain["steps_removed"] == 1
    assert summary.left(out_of_sample=False)[0].corrected == pytest.approx(2**0.5, rel=0.1)
    assert summary.left(out_of_sample=True)[0].corrected == pytest.approx(2 * 2**0.5, rel=0.1)
    assert not summary.warnings


def test_a_term_that_does_harm_after_the_span_is_named():
    raw = np.where(LATER, RAW + 5 * (PRESSURE - PRESSURE[1440]), RAW)
    fitted = corrector({"x": raw, "p": PRESSURE}, remove=["tide", "pressure"])
    warnings = summarize(fitted, "x", HOURS).warnings
    assert warnings
    assert all(warning.startswith("Removing pressure") for warning in warnings)


def test_the_page_shows_every_term_and_says_why_a_channel_has_none():
    short = np.where(HOURS.numbers < START + 50, RAW, np.nan)
    daily = np.where(HOURS.numbers % 24, np.nan, RAW)
    columns = {"<i>x": RAW, "short": short, "daily": daily, "dead": RAW * np.nan, "p": PRESSURE}
    fitted = corrector(columns, remove=["tide", "pressure"], fit=span(0, 40), refit="30d")
    page = html.fromstring(corrections_page(fitted, corrected_channels(fitted), HOURS, UTC, "<i>"))
    text = page.text_content()
    assert "Corrected: 2 of 4 channels" in text
    assert "2.1 days of data" in text
    assert "It has no data." in text
    assert "resolve no tidal line" in text
    assert len(page.xpath("//svg")) == 2
    assert {"raw", "tide", "pressure", "corrected"} <= set(page.xpath("(//svg)[1]//text/text()"))
    assert not page.xpath("//i | //script | //*[@src]")


def test_within_the_fit_span_the_summary_says_when_it_ends():
    fitted = corrector({"x": RAW}, remove="tide")
    assert "until their fit span ends" in summarize(fitted, "x", Hours(START, START + 99)).problem


def test_of_many_channels_the_worst_are_plotted(monkeypatch):
    monkeypatch.setattr(corrections, "MOST_FIGURES", 1)
    fitted = corrector({"x": RAW, "y": RAW + 9 * NOISE, "p": PRESSURE}, remove="pressure")
    page = html.fromstring(corrections_page(fitted, ["x", "y"], HOURS, UTC))
    assert page.xpath("//h2/text()") == ["y"]
    assert "Only the 1 most doubtful" in page.text_content()


def test_a_value_is_rounded_to_its_error():
    assert with_error(-5.41987, 0.1312) == "−5.42 ± 0.13"
    assert with_error(1234.5, 250) == "1,234 ± 250"
