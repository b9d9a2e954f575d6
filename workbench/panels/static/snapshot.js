// The snapshot of the answer, an output of its own below the panels: hidden while they live, and kept up to date.

export function showInPlaceOf(snapshot, style, model) {
  if (!snapshot) return;
  style.textContent = `.${snapshot.key}, .jp-OutputArea-child:has(.${snapshot.key}) { display: none !important; }`;
  // The kernel updates the snapshot too, but after a reload JupyterLab no longer knows which output is meant.
  for (const { outputs } of model.widget_manager?.context?.model?.cells ?? []) {
    for (let index = 0; index < (outputs?.length ?? 0); index += 1) {
      const html = String(outputs.get(index).data["text/html"] ?? "");
      if (html.includes(snapshot.key) && html !== snapshot.data["text/html"]) {
        outputs.set(index, { output_type: "display_data", data: snapshot.data, metadata: {} });
      }
    }
  }
}
