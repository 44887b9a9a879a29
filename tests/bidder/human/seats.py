"""A seat's page, as the person in it sees it."""


def seat_link(hosted, seat):
    return f"{hosted.house.running.address}/play/#{hosted.tokens[seat]}"
