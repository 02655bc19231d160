import json

from dash import dcc, html
from plotly.io.json import to_json_plotly

from components.frame.static import folded


def as_json(layout):
    return json.loads(to_json_plotly(layout))


def test_a_table_is_one_component_and_what_a_callback_addresses_stays_its_own():
    table = html.Table([html.Tr([html.Td("<b>"), html.Td(0)]) for _ in range(9)])
    button, store = html.Button("Go", id="go"), dcc.Store(id="kept", data={"props": 1})
    [shown] = folded(as_json([html.Div([table, html.P([button, None]), store, "text"])]))
    first, second, *rest = shown["props"]["children"]
    assert (first["type"], first["props"]) == ("Static", {"markup": as_json(table)})
    assert second == as_json(html.P([button, None]))
    assert rest == [as_json(store), "text"]
