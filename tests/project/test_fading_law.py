import pytest
from pydantic import ValidationError

from coordination.project.fading_law import LAW_TITLES, FadingLawSettings
from coordination.project.fields import specs_of
from coordination.propagation.fading import LAWS


def test_the_form_offers_every_law_under_its_own_title():
    assert {name: law.title for name, law in LAWS.items()} == LAW_TITLES


@pytest.mark.parametrize("name", LAWS)
def test_the_form_shows_exactly_the_fields_that_change_the_law(name):
    settings = FadingLawSettings(law=name)
    for field, spec in specs_of(FadingLawSettings).items():
        if field != "law":
            nudged = settings.changed(**{field: getattr(settings, field) + 1})
            assert (nudged.build() != settings.build()) == spec.in_use(settings)


def test_loo_takes_its_whole_range_and_refuses_a_wider_spread():
    widest = FadingLawSettings(law="loo", direct_db=10, sigma_db=15, multipath_db=-40)
    assert widest.build().level_db.median() == pytest.approx(10, abs=1e-3)
    with pytest.raises(ValidationError, match="at most 15 dB"):
        widest.changed(sigma_db=16)
