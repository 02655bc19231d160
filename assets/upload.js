/* Dash drops a file above an upload's limit without a word; this says so. */
(function () {
  "use strict";
  function check(event) {
    const limit = Number(event.target.closest?.("[data-upload-limit]")?.dataset.uploadLimit);
    const file = (event.dataTransfer ?? event.target).files?.[0];
    if (!limit || !file || file.size <= limit) return;
    const megabytes = (bytes) => Math.round(bytes / 1e6);
    window.svarbp.actions.message(
      `${file.name} has ${megabytes(file.size)} MB, and the limit is 50 MB. ` +
        "Keep only the series and dates that you need, and upload it again.",
    );
  }
  /* Dash's own file input has no name, and the button beside it does its job. */
  const inputs = document.getElementsByTagName("input");
  new MutationObserver(() => {
    for (const input of inputs) {
      if (input.type === "file" && !input.ariaLabel) Object.assign(input, { ariaLabel: "File to upload", tabIndex: -1 });
    }
  }).observe(document.documentElement, { childList: true, subtree: true });
  document.addEventListener("change", check, true);
  document.addEventListener("drop", check, true);
})();
