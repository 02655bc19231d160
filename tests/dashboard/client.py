"""Calls the dashboard's callbacks over HTTP, as a browser does."""

import json

import requests


class Client:
    def __init__(self, url, **headers):
        self.url, self.session = url, requests.Session()
        self.session.trust_env = False
        self.session.headers.update(headers)
        self._callbacks = None

    def get(self, path, **options):
        return self.session.get(self.url + path, timeout=60, allow_redirects=False, **options)

    def post(self, path, **options):
        return self.session.post(self.url + path, timeout=60, allow_redirects=False, **options)

    def log_in(self, name, password):
        return self.post("login", data={"name": name, "password": password})

    def call(self, trigger, values, cards=()):
        """Run the callback that `trigger` (such as "save-action.data") sets off.

        `values` maps the ids of inputs and states to values; the role names a card's parts.
        """
        self._callbacks = self._callbacks or self.get("_dash-dependencies").json()
        callback = next(
            c for c in self._callbacks if not c["clientside_function"] and trigger in _names(c)
        )

        def part(item, with_value=True):
            identity, found = item["id"], {"property": item["property"]}
            if identity.startswith("{"):
                role = json.loads(identity).get("role")
                found |= {"value": values.get(role)} if with_value else {}
                return [found | {"id": {"card": name, "role": role}} for name in cards if role]
            return (
                found | {"id": identity} | ({"value": values.get(identity)} if with_value else {})
            )

        outputs = [o.rsplit(".", 1) for o in callback["output"].strip(".").split("...")]
        outputs = [part({"id": name, "property": kind}, False) for name, kind in outputs]
        body = {
            "output": callback["output"],
            "outputs": outputs if callback["output"].startswith("..") else outputs[0],
            "inputs": [part(item) for item in callback["inputs"]],
            "state": [part(item) for item in callback["state"]],
            "changedPropIds": [] if trigger.startswith("{") else [trigger],
        }
        answer = self.post("_dash-update-component", json=body)
        answer.raise_for_status()
        return answer.json()["response"] if answer.content else {}

    def poll(self, analysis, cards, view=None, tab="tab"):
        """The names of the cards that can be drawn, and the text of the status line."""
        values = {
            "analysis": analysis,
            "view": {"unfolded": "all"} | (view or {}),
            "poll": 0,
            "client": tab,
        }
        answer = self.call("poll.n_intervals", values, cards=cards)
        ready = [json.loads(key)["card"] for key in answer if '"ticket"' in key]
        return ready, json.dumps(answer["status"], ensure_ascii=False)

    def draw(self, analysis, card, view=None):
        values = {"analysis": analysis, "view": view or {}, "ticket": "new"}
        answer = self.call('{"card":["ALL"],"role":"ticket"}.data', values, cards=[card])
        drawn = json.dumps(answer, ensure_ascii=False)
        assert '"deliver": "fault"' not in drawn
        return drawn

    def act(self, name, argument="", analysis=None):
        values = {
            "save-action": {"name": name, "argument": argument},
            "analysis": analysis,
            "view": {},
        }
        return self.call("save-action.data", values)


def _names(callback):
    return [f"{item['id']}.{item['property']}" for item in callback["inputs"]]
