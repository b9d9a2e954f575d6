// anywidget gives a module two seconds to load. After that it still shows the widget, but drops every message from
// the kernel for good. A slow or busy browser often takes longer, so the messages are then passed on without it.

const PROBE = "_workbench_probe";

// anywidget hands over only a part of the model, but a change event brings the whole.
function wholeModel(part) {
  const seen = [];
  const take = (model) => seen.push(model);
  part.on(`change:${PROBE}`, take);
  part.set(PROBE, true);
  part.off(`change:${PROBE}`, take);
  seen[0]?.unset?.(PROBE, { silent: true });
  return seen[0];
}

export function surviveLateStart(part) {
  const model = wholeModel(part);
  // A message that means nothing fails only if anywidget has given up. Other hosts have no such method.
  model?._handle_comm_msg?.({ content: { data: {} } }).catch(() => {
    const ipywidget = Object.getPrototypeOf(Object.getPrototypeOf(model));
    model.comm?.on_msg(ipywidget._handle_comm_msg.bind(model));
    model.comm?.send({ method: "request_state" }, model.callbacks()); // a drawing may have been dropped already
  });
}
