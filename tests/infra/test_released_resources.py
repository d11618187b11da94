from tests.surface import stateful_resources
from tests.test_released_surface import RELEASED, breaks


def test_no_stateful_resource_would_be_replaced(deployment):
    assert breaks(RELEASED["stateful_resources"], stateful_resources(deployment.templates)) == set()
