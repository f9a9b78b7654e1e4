import shutil

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _own_cache(tmp_path_factory):
    """Condensed decks are kept out of the user's own cache, and are never found there."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HULLCRACK_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def chromium():
    """The browser's command line, with the flags that keep it off the network."""
    program = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None
    )
    if program is None:
        pytest.skip("Chromium is not installed")
    flags = (
        "--disable-quic --no-first-run --disable-background-networking --disable-component-update "
        "--disable-sync"
    )
    return [program, *flags.split()]


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    program, *flags = chromium
    software_webgl = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=flags + software_webgl)
