/* Ties the explorer to the dashboard's state. */
(function () {
  "use strict";
  const svarbp = (window.svarbp = window.svarbp || {});
  const actions = (svarbp.actions = svarbp.actions || {});
  const receivers = (svarbp.receivers = svarbp.receivers || {});
  const REST = 300; // milliseconds without a move, after which the date is stored and bands follow
  let timer = null;
  let bands = null;

  const current = () => (svarbp.explorer?.root.isConnected ? svarbp.explorer : null);
  const settings = () => JSON.stringify(svarbp.state.analysis);

  function store(date) {
    clearTimeout(timer);
    timer = setTimeout(() => {
      timer = null;
      svarbp.patch({ view: { cursor: date } });
    }, REST);
  }

  receivers.scene = async function (scene) {
    const root = document.getElementById("explorer");
    if (!root) return;
    if (svarbp.explorer?.root !== root) svarbp.explorer = new svarbp.Explorer(root, store);
    const explorer = svarbp.explorer;
    explorer.bands = bands?.settings === settings() ? bands : null;
    await explorer.show(scene, timer ? explorer.date : svarbp.state.view.cursor);
    if (explorer.date && explorer.date !== svarbp.state.view.cursor) store(explorer.date);
    document.dispatchEvent(new CustomEvent("svarbp:scene"));
  };

  receivers.bands = function (result) {
    bands = { ...result, settings: settings() };
    current()?.showBands(bands);
  };

  actions.addBreakAtCursor = () => actions.addBreak(null, current()?.date);

  document.addEventListener("svarbp:state", () => {
    if (!timer) current()?.moveToDate(svarbp.state.view.cursor);
  });

  document.addEventListener("keydown", (event) => {
    if (!event.target.closest?.("input, textarea, [role=listbox], [role=dialog]")) current()?.key(event);
  });
})();
