/* The texts and controls on screen that are cut off or lie over each other. */
() => {
  const SLACK = 2; // pixels
  const items = [];
  const shown = (element) => element.checkVisibility({ visibilityProperty: true, opacityProperty: true });
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode()); ) {
    const element = node.parentElement;
    if (!node.data.trim() || !shown(element) || element.closest("button, select, script, #js-plotly-tester")) continue;
    const range = document.createRange();
    range.selectNodeContents(node);
    for (const { left, right, top, bottom } of range.getClientRects()) {
      const leading = 0.15 * Math.min(bottom - top, right - left); // above and below the letters
      items.push({ element, name: node.data.trim(), left, right, top: top + leading, bottom: bottom - leading });
    }
  }
  const faults = [];
  for (const element of document.querySelectorAll("button:not(.mark), select")) {
    if (!shown(element)) continue;
    const { left, right, top, bottom } = element.getBoundingClientRect();
    items.push({ element, name: element.ariaLabel ?? element.textContent, left, right, top, bottom });
    if (element.scrollWidth > element.clientWidth + SLACK) faults.push(`cut short: ${element.textContent}`);
  }
  const inView = items.filter((item) => item.right - item.left > 1 && item.top < innerHeight);
  for (const item of inView) {
    for (let box = item.element; box !== document.body; box = box.parentElement) {
      const { overflowX, overflowY } = getComputedStyle(box);
      const edge = box.getBoundingClientRect();
      const beside = overflowX !== "visible" && (item.left < edge.left - SLACK || item.right > edge.right + SLACK);
      const beyond = overflowY === "hidden" && (item.top < edge.top - SLACK || item.bottom > edge.bottom + SLACK);
      const scrolls = box.matches(".tables > div, .scrolls");
      if (scrolls) break;
      if (beside || beyond) faults.push(`clipped: ${item.name}`);
    }
  }
  inView.forEach((a, place) => {
    for (const b of inView.slice(place + 1)) {
      const wide = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      const high = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      if (wide > SLACK && high > SLACK && a.element !== b.element) faults.push(`${a.name} overlaps ${b.name}`);
    }
  });
  return [...new Set(faults)];
}
