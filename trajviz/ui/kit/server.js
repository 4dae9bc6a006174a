// A component's way to its Python half.

// BokehJS counts a model that came after the page as its own new one. It would send the whole model
// back with the first message, data and all, and the server would warn that it is already known.
// Making an empty patch settles that the server has them.
export function tell(model, message) {
  model.document?.create_json_patch([]);
  model.send_msg(message);
}
