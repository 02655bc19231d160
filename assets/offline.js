/* Starts the presenter in an exported file (components/keep/offline.html). */
(function () {
  "use strict";
  const holder = document.getElementById("exported-analysis");
  if (!holder) return;
  const data = JSON.parse(holder.textContent);
  const view = { ...data.view };
  const root = document.getElementById("presenter");

  /* Chooses the parts of the scene as components/breaks/scene.py does. */
  function draw() {
    const strip = (view.steps && data.stepped) || data.strip;
    const { stops, marks } = strip;
    const holds = ([{ dates }]) => dates?.includes(view.cursor);
    const named = stops.findIndex(([date]) => date === view.moving);
    const place = named < 0 ? Math.max(data.responses.findIndex(holds), 0) : named;
    const [stop, clearest] = stops[place];
    const change = marks.some((m) => m.change === view.change && (m.step || m.stop === stop)) ? view.change : clearest;
    const evidence = (view.evidence !== "system" && data.changes[change]) || data.system;
    const choices = data.responses[place];
    const responses = choices.find(({ shock }) => shock === view.shock) ?? choices[choices[0].usual ?? 0];
    presenter.explorer.bands = data.bands[place];
    const drift = { drift: view.drift ? data.drift : null, driftable: Boolean(data.drift) };
    return presenter.show({ ...strip, ...evidence, ...responses, ...drift }, view.cursor);
  }

  const presenter = new window.svarbp.Presenter(root, {
    view: () => view,
    change: (entries) => draw(Object.assign(view, entries)),
    bookmarks: () => data.bookmarks,
    moved: (cursor) => Object.assign(view, { cursor, moving: presenter.scene.moving }),
    leave: null,
  });
  window.svarbp.presenter = presenter;
  draw();
  // Further down the page, the keys scroll as usual.
  document.addEventListener("keydown", (event) => scrollY < innerHeight / 2 && presenter.key(event));
  document.querySelectorAll(".figure").forEach((element, i) => {
    Plotly.newPlot(element, data.figures[i].data, data.figures[i].layout, data.config);
  });
})();
