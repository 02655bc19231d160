import svarbp_core as svarbp
from svarbp_core.svar.cursor.stops import changes_in, clearest_at, stops_of
from tests.servers import ROOT

DATA = svarbp.read_series(ROOT / "sample_data" / "us_macro.csv")


def test_common_dates_stop_only_at_their_own_breaks():
    search = svarbp.find_breaks(DATA, lags=1, clustering=False).to_dict()
    assert search["changes"] and changes_in(search) == []
    assert stops_of(search) == search["breaks"] != []
    assert clearest_at(search, search["breaks"][0]) is None


def test_separate_dates_stop_at_the_headline_first():
    found = svarbp.find_breaks(DATA, lags=1, procedure="separate")
    search, clearest = found.to_dict(), found.what_changed.clearest
    assert sorted(stops_of(search)) == list(found.breaks)
    assert clearest_at(search, stops_of(search)[0]) == clearest
