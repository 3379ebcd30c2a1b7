// Positions are in a drawing's own pixels.
const pointerOn = (element, event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(element.getScreenCTM().inverse());

// Tells a click on a drawing from a drag across it.
function onPointer(element, { click, drag }) {
  let last = null;
  let travelled = 0;
  const at = (event) => pointerOn(element, event);
  element.addEventListener("pointerdown", (event) => {
    [last, travelled] = [at(event), 0];
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (!last) return;
    const now = at(event);
    travelled += Math.hypot(now.x - last.x, now.y - last.y);
    if (travelled > 5) drag(now.x - last.x, now.y - last.y);
    last = now;
  });
  element.addEventListener("pointerup", () => {
    if (last && travelled <= 5) click(last.x, last.y);
    last = null;
  });
  element.addEventListener("pointercancel", () => (last = null));
}
