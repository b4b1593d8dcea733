// anywidget 0.11 gives a widget's script two seconds to load, which a slow or busy browser can miss.
// The widget is then drawn, but every later message from the kernel is dropped. If that has happened,
// this sends messages straight to the ordinary ipywidgets handler, and asks for the state again.
async function keepListening(model) {
  const real = await model.widget_manager.get_model(model.get("own_id"));
  try {
    await real._handle_comm_msg({ content: { data: {} } });
  } catch {
    const ordinary = Object.getPrototypeOf(Object.getPrototypeOf(real));
    real.comm?.on_msg(ordinary._handle_comm_msg.bind(real));
    real.comm?.send({ method: "request_state" }, {});
  }
}

