"""The forms of the pool and the sealed-bid markets, as a person reads and fills them."""

import re

from tests.browsing import expect

MARKUP = '<img src=x onerror="throw 1"><b>&amp;'


def quantity(page, row):
    """`row` is such as `coal, block 1`."""
    return page.get_by_label(f"{row}: quantity")


def price(page, row):
    return page.get_by_label(f"{row}: price")


def press(page, name):
    page.get_by_role("button", name=name).click()


def figures(part):
    """The earnings that a part of the page shows, by their labels."""
    listed = part.locator(".earnings dl").first.locator("> div").all_text_contents()
    plain = (re.sub(r"\s|MWh", "", each).replace("\u2212", "-") for each in listed)
    return {match[1]: float(match[2]) for each in plain if (match := re.fullmatch(r"([A-Za-z]+)(.+)", each))}


def would_earn(page, at):
    preview = page.locator(".preview")
    preview.get_by_role("textbox").fill(at)
    return figures(preview)


def assert_refused(field, text, words):
    field.fill(text)
    expect(field).to_have_attribute("aria-invalid", "true")
    expect(field).to_have_accessible_description(re.compile(re.escape(words)))
    expect(field).to_have_value(text)


def exported(tables, name, *columns):
    """The person's rows of an exported table."""
    rows = (row for row in tables[name].records() if row["seat"] == "you")
    return [tuple(row[column] for column in columns) for row in rows]
