// A button that asks the kernel for a file and hands it to the browser.
export default {
  render({ model, el }) {
    const button = document.createElement("button");
    button.className = "jupyter-button widget-button corrlab-download";
    button.style.width = "auto";
    button.textContent = model.get("label");
    const status = document.createElement("span");
    status.className = "mathjax_ignore";
    status.setAttribute("role", "status");
    status.style.cssText = "margin-left: 8px; color: var(--jp-error-color1, #b00020)";
    el.append(button, status);

    // Every view hears every reply. Only the one that asked saves the file.
    const asked = new Set();
    button.addEventListener("click", () => {
      const request = Math.random();
      asked.add(request);
      status.textContent = "";
      model.send({ request });
    });
    const receive = (reply, buffers) => {
      if (!asked.delete(reply.request)) return;
      if (reply.error) {
        status.textContent = reply.error;
        return;
      }
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob(buffers, { type: "application/octet-stream" }));
      link.download = reply.name;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    };
    model.on("msg:custom", receive);
    return () => model.off("msg:custom", receive);
  },
};
