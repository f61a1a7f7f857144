"""The route for figures: what it takes, what it refuses, and whose turn it is."""

import asyncio
import gzip
import json
from concurrent.futures import Future
from types import SimpleNamespace

import pytest
from cachetools import LRUCache
from starlette.requests import Request
from starlette.websockets import WebSocket

import qcore
from qcore.pages.catalogue import lesson_at
from qcore.ui.live import turns, view_requests, view_route, workers


def ask(page, **address):
    status, body = view_route.answer(lesson_at(page), address)
    return status, json.loads(body)


def test_it_gives_the_figure_and_sentence_of_the_link():
    status, body = ask("economies_of_scale", view="slack", rho="0.8", screen="phone-dark")
    chart, sentence, reading = body["parts"][0]
    expected = qcore.draw("economies_of_scale", view="slack", rho=0.8)
    assert (status, sentence["kind"], reading["kind"]) == (200, "point", "reading")
    assert chart["figure"]["data"][0]["y"] == list(expected.data[0].y)
    assert chart["extents"]["yaxis"][1] == pytest.approx(400)


@pytest.mark.parametrize(
    ("page", "address", "status", "words"),
    [
        ("economies_of_scale", {"rho": "1.5"}, 400, "takes a number from"),
        ("economies_of_scale", {"zeta": "1"}, 400, "not a parameter"),
        ("economies_of_scale", {"screen": "laptop-dark-9999"}, 400, "400 to 2400"),
        ("your_data", {"log": "README.md"}, 400, "uploads stay"),
        ("your_data", {"mean_gap": "3"}, 400, "uploads stay"),
        ("calculator", {"arrival": "900"}, 422, "overloaded"),
    ],
)
def test_bad_input_gets_a_clear_refusal(page, address, status, words):
    got, body = ask(page, **address)
    assert got == status and words in body["message"]


async def converse(page, messages, origin="http://here:1"):
    """The status and body of each answer on one websocket, or None if it is refused."""
    sent = []
    events = [{"type": "websocket.connect"}]
    events += [{"type": "websocket.receive", **message} for message in messages]
    events += [{"type": "websocket.disconnect"}]

    async def receive():
        return events.pop(0)

    async def send(event):
        sent.append(event)

    scope = {"type": "websocket", "path_params": {"page": page}, "query_string": b""}
    scope["headers"] = [(b"host", b"here:1"), (b"origin", origin.encode())]
    await view_requests.over_websocket(WebSocket(scope, receive, send))
    if sent[0]["type"] != "websocket.accept":
        return None
    return [(int(e["bytes"][:3]), json.loads(gzip.decompress(e["bytes"][3:]))) for e in sent[1:]]


def test_a_websocket_answers_as_http_does_and_outlasts_bad_input(finish):
    bad = [{"text": "rho=1.5"}, {"bytes": b"\xff=%ff"}, {"text": "rho=" + "1" * 70_000}]
    answers = finish(converse("economies_of_scale", [*bad, {"text": "rho=0.8"}, {"text": ""}]))
    assert [status for status, _ in answers] == [400, 400, 414, 200, 200]
    assert answers[0] == ask("economies_of_scale", rho="1.5")
    assert answers[3] == ask("economies_of_scale", rho="0.8")
    assert finish(converse("your_data", [{"text": "log=x"}])) == [ask("your_data", log="x")]
    assert finish(converse("nowhere", [{"text": ""}]))[0][0] == 404


@pytest.mark.parametrize("origin", ["http://there:1", "http://here:2", "null"])
def test_a_page_of_another_site_gets_no_websocket(finish, origin):
    assert finish(converse("calculator", [], origin)) is None


def test_websockets_take_the_same_turns(monkeypatch, finish):
    monkeypatch.setattr(turns, "REFUSAL_PAUSE", 0)

    async def flood():
        lines = (converse("foundations", [{"text": f"rho=0.41{i}"}]) for i in range(12))
        return [answers[0][0] for answers in await asyncio.gather(*lines)]

    assert finish(flood()) == [200] * turns.MOST_WAITING + [429] * (12 - turns.MOST_WAITING)


def test_a_visitors_text_stays_text():
    _, body = ask("exercises", view="sheets", title="<img src=x> [a](b) ![c](d)")
    html = "".join(item["html"] for part in body["parts"] for item in part)
    assert "&lt;img src=x&gt; [a](b)" in html and "<img" not in html and "<a " not in html


def test_a_slow_view_is_left_to_its_page(monkeypatch):
    monkeypatch.setattr(view_route, "LONGEST", 0)
    assert ask("simulation", view="orders", customers="3000000", seed="77")[0] == 202


def test_a_flood_from_one_visitor_does_not_hold_up_another(monkeypatch, finish):
    line, served, pauses, sleep = turns.Turns(), [], [], asyncio.sleep
    monkeypatch.setattr(asyncio, "sleep", lambda seconds: pauses.append(seconds) or sleep(0))

    async def request(visitor):
        try:
            async with line.turn(visitor):
                await asyncio.sleep(0)
                served.append(visitor)
        except turns.TooManyError:
            pass

    async def everyone():
        await asyncio.gather(*map(request, ["flood"] * 200 + ["a", "b"]))

    finish(everyone())
    assert served.count("flood") == turns.MOST_WAITING and {"a", "b"} < set(served[:3])
    assert pauses.count(turns.REFUSAL_PAUSE) == 200 - turns.MOST_WAITING


def test_only_our_own_tickets_tell_visitors_apart():
    def who(ticket):
        client = SimpleNamespace(host="127.0.0.1")
        return turns.visitor_of(SimpleNamespace(client=client), ticket)

    ticket = turns.new_ticket()
    assert who(ticket) == ticket
    assert {who(text) for text in ("", "é", "a.b", "0" + ticket)} == {"127.0.0.1"}


def test_recent_views_are_kept_within_a_bound_and_packed_only_on_request(monkeypatch, finish):
    computed = []

    def compute(page, address):
        computed.append(address["rho"])
        return 202 if address["rho"] == "slow" else 200, gzip.compress(address["rho"].encode())

    def get(rho, encoding=b"gzip"):
        scope = {"type": "http", "path": "/", "path_params": {"page": "economies_of_scale"}}
        scope |= {"query_string": b"rho=" + rho, "headers": [(b"accept-encoding", encoding)]}
        return finish(view_requests.over_http(Request(scope))).body

    room_for_two = LRUCache(2 * len(gzip.compress(b"1")), view_requests._recent.getsizeof)
    monkeypatch.setattr(view_requests, "_recent", room_for_two)
    monkeypatch.setattr(view_requests, "_answer", compute)
    for rho in b"1 2 1 slow slow 3 1 2".split():
        assert gzip.decompress(get(rho)) == rho
    assert get(b"2", b"identity") == b"2"
    assert computed == ["1", "2", "slow", "slow", "3", "2"]


def test_the_server_computes_only_what_no_worker_answers(monkeypatch, finish):
    def from_a_worker(question):
        answer = Future()
        answer.set_result((200, b"worker") if question[0] == "transient" else None)
        return answer

    monkeypatch.setattr(workers.pool, "ask", from_a_worker)
    monkeypatch.setattr(view_requests, "_answer", lambda page, address: (200, b"server"))
    bodies = [finish(view_requests._computed(page, {}))[1] for page in ("transient", "staffing")]
    assert bodies == [b"worker", b"server"]


def test_only_the_allowed_hosts_are_served(monkeypatch, finish):
    for hosts, served in ((["here"], True), (["*.example.org"], False)):
        monkeypatch.setattr("streamlit.config.get_option", lambda name, hosts=hosts: hosts)
        assert (finish(converse("foundations", [{"text": "view=wait"}])) is not None) == served
    scope = {"type": "http", "headers": [(b"host", b"here:1")]}
    assert finish(view_requests.over_http(Request(scope))).status_code == 403
