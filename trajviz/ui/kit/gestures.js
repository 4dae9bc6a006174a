// Moves a map by keyboard, or by two fingers. Pixels here have y upwards.

export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
// For the element that holds a map.
export const MAP_AREA = { tabindex: 0, role: "group", "aria-label": "Map. Arrow keys pan, and plus and minus zoom.", "data-map": true };
const ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };
const STRIDE = 60;

// The picture grows `zoom` times round the pixel `about`, counted from its middle, and then moves `by`.
export function viewAfter({ x, y, scale }, { by = [0, 0], zoom = 1, about = [0, 0] }) {
  const next = scale / zoom;
  const moved = (middle, axis) => middle + about[axis] * scale - (about[axis] + by[axis]) * next;
  return { x: moved(x, 0), y: moved(y, 1), scale: next };
}

export function hearGestures(area, move, isOn = () => true) {
  area.addEventListener("keydown", (event) => {
    const { key, target, shiftKey, ctrlKey, metaKey, altKey } = event;
    if (!isOn() || !target.matches("[data-map], .pans") || ctrlKey || metaKey || altKey) return;
    if (ZOOMS[key]) move({ zoom: ZOOMS[key] });
    else if (ARROWS[key] && !shiftKey) move({ by: ARROWS[key].map((way) => -way * STRIDE) });
    else return;
    event.preventDefault();
  });

  // From the second finger's landing until the last has left, whatever is underneath hears no move.
  const fingers = new Map();
  let [isPinching, middle] = [false, null];
  const spread = () => {
    const [[ax, ay], [bx, by]] = fingers.values();
    return [(ax + bx) / 2 - middle[0], middle[1] - (ay + by) / 2, Math.hypot(ax - bx, ay - by) || 1];
  };
  function land(event) {
    if (event.pointerType !== "touch" || !isOn()) return;
    if (event.isPrimary) {
      fingers.clear();
      const under = event.composedPath().find((el) => el.clientHeight > 60 && el instanceof HTMLElement);
      const { left, top, width, height } = under.getBoundingClientRect();
      middle = [left + width / 2, top + height / 2];
    }
    isPinching = fingers.set(event.pointerId, [event.clientX, event.clientY]).size > 1;
    if (isPinching) event.stopPropagation();
  }
  function slide(event) {
    if (!fingers.has(event.pointerId)) return;
    const before = fingers.size > 1 && spread();
    fingers.set(event.pointerId, [event.clientX, event.clientY]);
    if (isPinching) event.stopPropagation();
    if (!before) return;
    const [x, y, gap] = spread();
    move({ about: before, by: [x - before[0], y - before[1]], zoom: gap / before[2] });
  }
  area.addEventListener("pointerdown", land, true);
  area.addEventListener("pointermove", slide, true);
  for (const end of ["pointerup", "pointercancel"]) area.addEventListener(end, ({ pointerId }) => fingers.delete(pointerId), true);
}
