from coordination.formats import import_text

LIST = """Network,Slot,Carrier,Emission,Down (MHz),Downlink EIRP,Dish (m)
Ours,10,a,36M0G7W,11800,50,1.2
Theirs,12,b,36M0G7W,11800,50,1.8
"""


def test_a_form_flags_what_was_assumed_until_it_is_confirmed_or_changed(app):
    result = app.open(import_text(LIST).project)
    assert any("150 K at the station, for Ours" in each for each in result.warnings)
    app.select("networks", 0, "stations", 0)
    noise, area, north = map(app.field, ["noise_temperature_k", "area", "latitude_deg"])
    assert noise.widgets[0].text() == "≈ Noise temperature" and "150 K" in noise.assumed.note.text()
    assert north.widgets[0].text().startswith("≈") and area.assumed.isVisible()
    assert app.field("diameter_m").assumed is None

    area.assumed.confirm.click()
    assert not area.assumed.isVisible() and north.widgets[0].text() == "Latitude"
    result = app.type("noise_temperature_k", "120")
    assert not noise.assumed.isVisible()
    assert not any("150 K at the station, for Ours" in each for each in result.warnings)
    app.trigger(app.window.menus.edit, "Undo")
    assert noise.assumed.isVisible()
