/* Ties the explorer and the presenter view to the dashboard's state. */
(function () {
  "use strict";
  const svarbp = (window.svarbp = window.svarbp || {});
  const actions = (svarbp.actions = svarbp.actions || {});
  const receivers = (svarbp.receivers = svarbp.receivers || {});
  const REST = 300; // milliseconds without a move, after which the date is stored and bands follow
  const BOOKMARKED = ["cursor", "shock", "block", "set_of", "evidence", "moving", "change", "steps", "sides", "drift"];
  let timer = null;
  let scene = null;
  let bands = null;

  const view = () => svarbp.state.view;
  const seminar = (name) => svarbp.state.analysis.seminar?.[name] ?? [];
  const model = () => JSON.stringify([svarbp.state.analysis.sources, svarbp.state.analysis.settings]);
  const current = () => svarbp.presenter?.explorer ?? (svarbp.explorer?.root.isConnected ? svarbp.explorer : null);

  function moved(cursor) {
    clearTimeout(timer);
    timer = setTimeout(() => {
      timer = null;
      svarbp.patch({ view: { cursor } });
    }, REST);
  }

  async function draw(date) {
    const explorer = current();
    if (!explorer || !scene) return;
    explorer.bands = bands?.model === model() ? bands : null;
    await (svarbp.presenter ?? explorer).show(scene, date);
    if (!timer) follow(view().cursor);
  }

  /* An address or a bookmark may have a cursor but not say which break it moves. */
  function follow(date) {
    const explorer = current();
    if (!explorer?.scene?.dates) return;
    if (explorer.scene.dates.includes(date)) explorer.moveToDate(date);
    else if (!view().moving && scene.labels.includes(date)) explorer.takeOtherBreak(explorer.share(date), date);
  }

  /* A new choice of view outranks a move of the cursor that is not stored yet. */
  function change(entries) {
    if ("cursor" in entries) timer = void clearTimeout(timer);
    svarbp.patch({ view: entries });
  }

  function setBreak({ breaks, shared, moving }, date) {
    const dates = [...breaks.filter((each) => each !== moving), date];
    const changes = shared.map((each) => (each.date === moving ? { ...each, date } : each));
    timer = void clearTimeout(timer);
    svarbp.patch({ settings: { breaks: dates, changes: changes.length ? changes : null }, view: { moving: date, cursor: date, change: null } });
  }

  /* Opens or closes the presenter to match the state. Returns whether it must be drawn. */
  function matchPresenter() {
    const wanted = Boolean(view().present && document.getElementById("explorer"));
    if (wanted === Boolean(svarbp.presenter)) {
      return wanted && svarbp.presenter.root.classList.contains("dark") !== Boolean(view().dark);
    }
    if (wanted) {
      const root = document.body.appendChild(Object.assign(document.createElement("div"), { id: "presenter" }));
      svarbp.presenter = new svarbp.Presenter(root, {
        view,
        moved,
        change,
        bookmarks: () => seminar("bookmarks"),
        leave: () => svarbp.patch({ view: { present: null } }),
      });
    } else {
      svarbp.presenter.playing = false;
      svarbp.presenter.root.querySelectorAll(".plot").forEach((plot) => Plotly.purge(plot));
      svarbp.presenter.root.remove();
      svarbp.presenter = null;
    }
    return true;
  }

  svarbp.cursorIsStored = () => !timer;
  const wantedDate = () => (timer && current()?.date) || view().cursor;

  receivers.scene = function (latest) {
    const root = document.getElementById("explorer");
    if (!root) return;
    const date = wantedDate();
    if (svarbp.explorer?.root !== root) svarbp.explorer = new svarbp.Explorer(root, { moved, change, setBreak });
    scene = latest;
    matchPresenter();
    draw(date);
  };

  receivers.bands = function (result) {
    bands = { ...result, model: model() };
    current()?.showBands(bands);
  };

  document.addEventListener("svarbp:state", () => {
    const date = wantedDate();
    if (matchPresenter()) draw(date);
    else if (!timer) follow(date);
  });

  document.addEventListener("keydown", (event) => {
    if (event.target.closest?.("input, textarea, [role=listbox], [role=dialog]")) return;
    (svarbp.presenter ?? current())?.key(event);
  });

  actions.present = function () {
    svarbp.patch({ page: "breaks", view: { present: true } });
    svarbp.presenter?.fullScreen();
  };

  actions.bookmark = function (_, name) {
    if (!name || !current()?.date) return;
    const kept = Object.fromEntries(BOOKMARKED.map((key) => [key, view()[key] ?? null]));
    const mark = { name, view: { ...kept, moving: scene.moving, cursor: current().date } };
    svarbp.patch({ seminar: { bookmarks: [...seminar("bookmarks").filter((m) => m.name !== name), mark] } });
  };

  actions.showBookmark = function (mark) {
    current()?.moveToDate(mark.view.cursor);
    change({ moving: null, ...mark.view });
  };

  /* "1979Q3, Volcker": the date runs to the first comma or, without one, to the first space. */
  actions.event = function (_, text) {
    const [, date, label] = text.match(/^([^,]+),\s*(.+)$/) ?? text.match(/^(\S+)\s+(.+)$/) ?? [];
    if (date) svarbp.patch({ seminar: { events: [...seminar("events"), { date, label }] } });
    else if (text) actions.message("Write an event as a date and a label, such as: 1979Q3, Volcker.");
  };
})();
