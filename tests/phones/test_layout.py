"""What a student sees on a phone without scrolling, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.auctioneer.hosting import serving
from tests.phones.engines import Chromium
from tests.phones.student import play

_HIDDEN_HEIGHT = "(element) => element.scrollHeight - element.clientHeight"


class CheckingPhone(Chromium):
    """Checks each round's first screen before a price is typed."""

    def type(self, element, text):
        if (bar := self.page.locator(".send")).count():
            field, deadline = element.bounding_box(), self.page.locator(".at-deadline > div")
            assert self.run("scrollY") == 0
            assert field["y"] + field["height"] <= bar.bounding_box()["y"]
            assert deadline.inner_text().count(":") <= 1
            assert deadline.evaluate(_HIDDEN_HEIGHT) <= 1
        super().type(element, text)


@pytest.mark.browser
def test_the_price_field_and_the_comparison_with_the_model_are_on_the_first_screen(tabs, tmp_path):
    phone = CheckingPhone(tabs)
    with serving(tmp_path) as server:
        play(phone, server, "classroom-sealed")
        phone.run("scrollTo({top: 0, behavior: 'instant'})")
        expect(phone.page.get_by_role("heading", name="You beat the model")).to_be_in_viewport(ratio=1)
        assert phone.page.locator(".history .scroller").evaluate(_HIDDEN_HEIGHT) == 0
        phone.page.close()
