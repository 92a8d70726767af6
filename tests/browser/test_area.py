from playwright.sync_api import expect

from tests.builders import at, osm_xml
from tests.mock_service import town_reply


def test_search_or_box_then_download_then_plan(visit, own_server, mock_service):
    server = own_server(BYWAY_OVERPASS_URL=mock_service.url, BYWAY_NOMINATIM_URL=mock_service.url)
    visitor = visit("area", at=server).press("Search").type("Town, district or landmark", "Gridton")
    visitor.sees("The box is 2.0 × 2.0 km")
    visitor.press("Box").draw_box(at(-50, -50)[:2], at(450, 450)[:2]).sees(
        "The box is 0.5 × 0.5 km"
    )

    mock_service.replies = [(200, town_reply(remark="out of memory"), {})]
    visitor.press("Download this area").sees("out of memory")
    visitor.sees("Afternoon walk in Helsinki")
    visitor.press("Download this area").sees("25 junctions")
    visitor.go("Plan").sees("A round trip of")
    expect(visitor.map.locator("path.byway-route")).to_be_visible()


def test_offline_and_bad_files_leave_the_scenario_alone(in_town, town_file):
    whole = town_file.read_bytes()
    for content, cause in (
        (b"", "is empty"),
        (whole[:900], "cut short"),
        (osm_xml({1: at(0, 0)}, []), "has no streets"),
    ):
        town_file.write_bytes(content)
        in_town.upload("An area", town_file).sees(cause)
    in_town.press("Box").type("Box, as SOUTH,WEST,NORTH,EAST", "50,8,50.01,8.01")
    in_town.press("Download this area").sees("seems to be offline")
    in_town.reload().sees("25 junctions")
