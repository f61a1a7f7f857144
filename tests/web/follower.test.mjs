// The state machine that keeps a figure in step with its sliders, with no browser and no server.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Follower } from "../../qcore/web/stage/follower.js";

const BASE = "view=wait";
const { setImmediate: soon } = globalThis; // the real one, before the timers are mocked
const flush = () => new Promise(soon);

// A follower on a page that is at rest at rho = 1, with fakes for all around it.
function page(context, follow = "route") {
  context.mock.timers.enable();
  const fake = { open: true, drawn: [], told: [], asked: [], lines: [] };
  const screen = {
    isOpen: () => fake.open,
    showView: ({ values }, holding) => fake.drawn.push([values.rho, holding]),
    showStatus: (status) => (fake.status = status),
  };
  class Line {
    constructor(route, ticket) {
      fake.lines.push(Object.assign(this, { route, ticket, closed: false }));
    }
    ask = (query) => new Promise((resolve, reject) => fake.asked.push({ query, resolve, reject }));
    close = () => (this.closed = true);
  }
  const follower = new Follower(screen, Line);
  const state = { page: "a", base: BASE, route: "/a", ticket: "t", follow };
  const hear = (rho, more) => {
    const heard = fake.told.at(-1)?.serial ?? 0;
    follower.hear({ ...state, values: { rho }, heard, ...more }, (said) => fake.told.push(said));
  };
  const draw = (rho, base = BASE) => follower.take({ base, values: { rho }, parts: [] });
  const reply = (status, body) => {
    fake.asked.at(-1).resolve({ status, body });
    return flush();
  };
  const pass = (milliseconds) => {
    context.mock.timers.tick(milliseconds);
    return flush();
  };
  hear(1);
  draw(1);
  fake.drawn.length = 0;
  const queries = () => fake.asked.map(({ query }) => query.replace(`${BASE}&`, ""));
  return Object.assign(fake, { follower, hear, draw, reply, pass, queries });
}

test("a drag asks for one figure at a time, and skips to the newest value", async (t) => {
  const p = page(t);
  for (const rho of [2, 3, 4]) p.follower.move("rho", rho);
  assert.deepEqual(p.queries(), ["rho=2"]);
  await p.reply(200, { parts: [] });
  assert.deepEqual(p.queries(), ["rho=2", "rho=4"]);
  assert.equal(p.status.stale, true);
  await p.reply(200, { parts: [] });
  assert.deepEqual(p.drawn.flat(), [2, true, 4, true]);
  assert.equal(p.status.stale, false);
  assert.deepEqual([p.told, p.asked.length], [[], 2]);
});

test("a release frees the axes, and its move is kept until Streamlit confirms it", async (t) => {
  const p = page(t);
  p.follower.move("rho", 2);
  await p.reply(200, { parts: [] });
  p.follower.rest();
  const [{ serial }] = p.told;
  assert.deepEqual(p.told, [{ serial, passing: false, moves: { rho: { value: 2, serial } } }]);
  assert.deepEqual(p.drawn.at(-1), [2, false]);
  p.hear(1, { heard: serial - 1 });
  assert.equal(p.follower.wanted().values.rho, 2);
  p.hear(5);
  assert.equal(p.follower.wanted().values.rho, 5);
  await p.pass(60_000);
  assert.equal(p.told.length, 1);
});

test("Streamlit's late answer neither undoes a newer move nor draws over it", async (t) => {
  const p = page(t);
  p.follower.move("rho", 2);
  await p.reply(200, { parts: [] });
  p.follower.rest();
  p.follower.move("rho", 3);
  await p.reply(200, { parts: [] });
  p.hear(2);
  p.draw(2);
  assert.equal(p.follower.wanted().values.rho, 3);
  assert.deepEqual(p.drawn.at(-1), [3, true]);
});

test("unconfirmed moves are repeated under their first serial number", async (t) => {
  const p = page(t, "release");
  p.follower.set("hide", "exact");
  await p.pass(2999);
  assert.deepEqual([p.told.length, p.status.lost], [1, false]);
  await p.pass(1);
  assert.equal(p.status.lost, true);
  assert.ok(p.told[1].serial > p.told[0].serial);
  assert.equal(p.told[1].moves.hide.serial, p.told[0].serial);
  p.hear(1);
  assert.equal(p.status.lost, false);
});

test("nothing is repeated once the visitor has left", async (t) => {
  const p = page(t, "release");
  p.follower.set("hide", "exact");
  p.open = false;
  await p.pass(60_000);
  assert.equal(p.told.length, 1);
});

test("a refusal is shown until the next figure", async (t) => {
  const p = page(t);
  p.follower.move("rho", 9);
  await p.reply(422, { message: "Overloaded." });
  assert.equal(p.status.refusal, "Overloaded.");
  p.follower.move("rho", 1);
  assert.deepEqual([p.status.refusal, p.asked.length], [undefined, 1]);
});

for (const [cause, status, body, again] of [
  ["a slow view", 202, { message: "Too slow." }, 1],
  ["a fault in the view", 500, undefined, 1],
  ["a host without the route", 404, undefined, 0],
]) {
  test(`${cause} waits for the release, and the next drag asks ${again} more`, async (t) => {
    const p = page(t);
    p.follower.move("rho", 2);
    await p.reply(status, body);
    p.follower.move("rho", 3);
    assert.deepEqual([p.status.waits, p.asked.length], [true, 1]);
    p.follower.rest();
    assert.equal(p.status.waits, false);
    p.follower.move("rho", 4);
    assert.equal(p.asked.length, 1 + again);
  });
}

for (const status of [429, 502, "no answer"]) {
  test(`after ${status}, the newest value is asked for a second later`, async (t) => {
    const p = page(t);
    p.follower.move("rho", 2);
    if (status === "no answer") p.asked[0].reject(new Error());
    await p.reply(status);
    p.follower.move("rho", 3);
    await p.pass(999);
    assert.deepEqual([p.status.lost, p.queries()], [true, ["rho=2"]]);
    await p.pass(1);
    await p.reply(200, { parts: [] });
    assert.deepEqual([p.status.lost, p.drawn], [false, [[3, true]]]);
  });
}

for (const [follow, playing] of [
  ["rerun", false],
  ["release", true],
]) {
  test(`"${follow}", playing ${playing}: one rerun at a time, each marked as passing`, (t) => {
    const p = page(t, follow);
    for (const rho of [2, 3, 4]) p.follower.move("rho", rho, playing);
    assert.equal(p.told.length, 1);
    p.hear(2);
    p.draw(2);
    const sent = p.told.flatMap(({ moves, passing }) => [moves.rho.value, passing]);
    assert.deepEqual([sent, p.drawn, p.asked], [[2, true, 4, true], [[2, true]], []]);
  });
}

test("a figure that arrives after a change of tab is dropped", async (t) => {
  const p = page(t);
  p.follower.move("rho", 2);
  p.hear(1, { base: "view=law" });
  await p.reply(200, { parts: [] });
  assert.deepEqual([p.drawn, p.queries()], [[], ["rho=2", "view=law&rho=2"]]);
});

test("another page drops the moves and opens its own channel", (t) => {
  const p = page(t);
  p.follower.move("rho", 2);
  p.hear(1);
  p.hear(7, { page: "b", route: "/b" });
  assert.deepEqual(p.follower.wanted().values, { rho: 7 });
  const lines = p.lines.flatMap(({ route, closed }) => [route, closed]);
  assert.deepEqual(lines, ["/a", true, "/b", false]);
});
