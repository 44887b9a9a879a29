"""A seat's page, as the person in it sees it."""


def seat_link(hosted, seat):
    return f"{hosted.server.running.address}/play/#{hosted.tokens[seat]}"


def say_ready(page):
    page.get_by_role("button", name="I'm ready").click()
    return page


def round_form(page, number):
    """The round's form, once it is there."""
    form = page.locator(f'form[data-round="{number}"]')
    form.wait_for()
    return form


def receipt(page):
    return page.locator(".receipt")


def bids_of(hosted, seat):
    """Each bid that reached the log, as (round, bid, final)."""
    placed = [each for each in hosted.events("bid_placed") if each["seat"] == seat and each["counted"]]
    return [(each["round"], each["bid"], each["final"]) for each in placed]
