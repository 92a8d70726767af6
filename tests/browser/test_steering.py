import pytest
from playwright.sync_api import expect

PHONE = {"width": 390, "height": 844, "is_mobile": True, "has_touch": True}


def chips(visitor):
    return visitor.page.locator(".st-key-wishes button p").all_inner_texts()


def test_on_a_phone_a_loop_is_asked_for_steered_and_followed(visit):
    visitor = visit(**PHONE, permissions=["geolocation"])
    page = visitor.page
    visitor.field("From").fill("")
    visitor.field("From").press_sequentially("atene")
    page.get_by_role("option", name="Ateneum", exact=True).click()
    expect(visitor.settle().field("From")).to_have_value("Ateneum")
    visitor.tick("Round trip").type("Time or length", "3 km").choose("Heading", "Head south")
    visitor.press("Plan").sees("A round trip of")
    expect(page.locator(".byway-text.headline")).to_be_in_viewport()
    ((route,),) = visitor.line("route")
    assert 2.85 <= float(visitor.figures().split(" · ")[2].removesuffix(" km")) <= 3.15
    assert sum(lat for lat, _ in route) / len(route) < visitor.pin("start")[0]

    visitor.map.locator(".byway-pin.met").last.click()
    expect(visitor.map.locator(".byway-popup")).to_contain_text("points")
    name = visitor.map.locator(".byway-popup b").inner_text()
    visitor.map.get_by_role("button", name="Skip this").click()
    assert chips(visitor.settle()) == [f"Skip {name}"]

    ((route,),) = before = visitor.line("route")
    lat, lon = visitor.spot_on_route()
    visitor.drag((lat, lon), (lat + 0.001, lon - 0.001))
    assert chips(visitor)[1].startswith("Via")
    assert pytest.approx(visitor.pin("stop"), abs=1e-5) in visitor.line("route")[0][0]
    assert (visitor.press("Undo").line("route"), len(chips(visitor))) == (before, 1)

    visitor.context.set_geolocation({"latitude": route[0][0], "longitude": route[0][1]})
    visitor.map.get_by_role("button", name="Follow").click()
    banner = visitor.map.locator(".byway-banner")
    expect(banner).to_contain_text("On time")
    lat, lon = route[len(route) // 3]
    visitor.context.set_geolocation({"latitude": lat, "longitude": lon})
    expect(banner).to_contain_text("min ahead")
    visitor.context.set_geolocation({"latitude": 60.2, "longitude": lon})
    expect(banner).to_contain_text("km from the route")


def test_a_step_shows_itself_and_stray_clicks_change_nothing(visit):
    visitor = visit()
    start, zoom, spot = visitor.pin("start"), visitor.view()[0], visitor.free_spot(60.1712, 24.95)
    visitor.click_map(*spot)
    expect(visitor.map.get_by_role("button", name="Start here")).to_be_visible()
    visitor.page.keyboard.press("Escape")
    visitor.page.mouse.dblclick(*visitor.pixel(*visitor.free_spot(60.168, 24.94)))
    assert (visitor.settle().pin("start"), visitor.view()[0]) == (start, zoom + 1)

    visitor.map.locator(".byway-steps button").nth(3).click()
    expect(visitor.map.locator("path.byway-step")).to_be_visible()
    visitor.map.get_by_title("Zoom to fit").click()
    visitor.settle().click_map(*visitor.spot_on_route())
    visitor.map.get_by_role("button", name="Keep this").click()
    (chip,) = chips(visitor.settle())
    assert chips(visitor.reload()) == [chip]
    assert chips(visitor.press(chip)) == []
