from components.now.news import moved_dates


def test_a_date_moves_to_the_nearest_of_its_kind():
    then = [("a break", "1970"), ("a break", "1990"), ("a shift", "1980")]
    now = [("a break", "1988"), ("a shift", "1980"), ("a turn", "1971")]
    years = [str(year) for year in range(1960, 2000)]
    assert moved_dates(then, now, years) == [
        "The date of a break moved from 1990 to 1988.",
        "The search now finds a turn after 1971.",
        "The search no longer finds a break after 1970.",
    ]
    assert moved_dates(then, then, years) == ["No date has moved."]
