// A scene with its controls: which field, whether it moves, and from where it is seen.
import type { Scene } from "../model.js";
import { card, element, note, onWidth } from "./dom.js";
import { type Camera, isFlat, Painter } from "./painter.js";

const PERIOD_MILLISECONDS = 2000;
const TURNS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const RADIANS_PER_KEY = 0.12;
const RADIANS_PER_PIXEL = 0.008;

export function sceneView(scene: Scene): HTMLElement {
  const { title, caption, fields, labels } = scene;
  const canTurn = !isFlat(scene);
  const canvas = element("canvas", { className: "scene", role: "img", ariaLabel: `${title}. ${caption}` });
  const choice = element(
    "select",
    { ariaLabel: "What to show" },
    ...fields.map(({ name }) => element("option", {}, name)),
  );
  const toggle = element("button", { type: "button" });
  const pointed = element("span", { className: "note" });
  const painter = new Painter(canvas, scene);
  const camera: Camera = canTurn ? { yaw: -0.55, pitch: 1.1 } : { yaw: 0, pitch: 0 };
  let [isPlaying, phase, frame] = [false, 0, 0];

  const paint = (): void => painter.paint(fields[choice.selectedIndex], camera, Math.cos(phase));
  const play = (wanted: boolean): void => {
    isPlaying = wanted;
    toggle.textContent = wanted ? "Pause" : "Play";
    cancelAnimationFrame(frame);
    const start = performance.now();
    const advance = (now: number): void => {
      // A paused mode is shown at its widest.
      phase = isPlaying ? (2 * Math.PI * (now - start)) / PERIOD_MILLISECONDS : 0;
      paint();
      if (isPlaying && canvas.isConnected) frame = requestAnimationFrame(advance);
    };
    frame = requestAnimationFrame(advance);
  };
  const turn = (right: number, down: number): void => {
    camera.yaw += right;
    camera.pitch = Math.max(0, Math.min(Math.PI, camera.pitch - down));
    if (!isPlaying) paint();
  };

  choice.onchange = paint;
  toggle.onclick = () => play(!isPlaying);
  canvas.onpointermove = ({ buttons, movementX, movementY, offsetX, offsetY }) => {
    if (canTurn && buttons) turn(RADIANS_PER_PIXEL * movementX, RADIANS_PER_PIXEL * movementY);
    else if (labels) pointed.textContent = labels[painter.pointAt(offsetX, offsetY)] ?? "";
  };
  if (canTurn) {
    canvas.tabIndex = 0;
    canvas.onkeydown = (event) => {
      if (!TURNS[event.key]) return;
      event.preventDefault();
      turn(RADIANS_PER_KEY * TURNS[event.key][0], RADIANS_PER_KEY * TURNS[event.key][1]);
    };
  }
  const { vibrates = false } = fields[0];
  play(vibrates && !matchMedia("(prefers-reduced-motion: reduce)").matches);
  onWidth(canvas, paint);

  const controls = element("div", { className: "controls" }, fields.length > 1 && choice, vibrates && toggle, pointed);
  const colours =
    labels && fields.length === 1 && fields[0].scale === "size" ? ` Brighter is higher ${fields[0].name}.` : "";
  const hint = canTurn ? " Drag, or use the arrow keys, to turn it." : "";
  return card(title, "wide", controls, canvas, note(caption + colours + hint));
}
