"""Addresses are remembered, and must be the ones that would be built afresh."""

from rose_monitor.web.routing import address


def test_an_address_takes_any_values_and_follows_where_the_site_is_mounted(new_site):
    app = new_site().app
    for root in ("", "/rose"):
        with app.test_request_context("/trials/T", f"http://localhost{root}"):
            assert address("trial.overview") == f"{root}/trials/T"
            assert address("home.today", n=1) == f"{root}/?n=1"
            assert address("home.today", n=True) == f"{root}/?n=True"
            assert address("home.today", n=["a", "b"], none=None) == f"{root}/?n=a&n=b"
