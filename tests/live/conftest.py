import pytest

from streams import Stream


@pytest.fixture
def owned():
    """Closes what it was given at the test's end."""
    things = []

    def own(thing):
        things.append(thing)
        return thing

    yield own
    for thing in reversed(things):
        thing.close()


@pytest.fixture
def stream(owned):
    return lambda *flags, **options: owned(Stream(*flags, **options))
