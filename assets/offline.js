/* Starts the presenter in an exported file (components/keep/offline.html). */
(function () {
  "use strict";
  const holder = document.getElementById("exported-analysis");
  if (!holder) return;
  const data = JSON.parse(holder.textContent);
  const view = { ...data.view };
  const root = document.getElementById("presenter");
  const last = String(data.scene.shocks.findLast(([shock]) => shock !== "all")[0]);

  function draw() {
    const scene = { ...data.scene, ...(data.sides[view.shock] ?? data.sides[last]) };
    return presenter.show(scene, view.cursor);
  }

  const presenter = new window.svarbp.Presenter(root, {
    view: () => view,
    change: (entries) => draw(Object.assign(view, entries)),
    bookmarks: () => data.bookmarks,
    moved: (cursor) => Object.assign(view, { cursor }),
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
