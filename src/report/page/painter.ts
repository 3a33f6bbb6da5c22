// Draws a scene on a canvas, far things first.
import type { Field, Scene } from "../model.js";

/** Turned about the z axis by `yaw`, then tilted by `pitch` from straight above. */
export interface Camera {
  yaw: number;
  pitch: number;
}

type Colour = [red: number, green: number, blue: number];

const SCALES: Record<"signed" | "size", Colour[]> = {
  signed: [
    [33, 82, 176],
    [110, 160, 226],
    [214, 216, 222],
    [240, 138, 102],
    [190, 34, 44],
  ],
  size: [
    [56, 62, 140],
    [44, 120, 160],
    [38, 170, 140],
    [140, 208, 84],
    [250, 222, 50],
  ],
};
const PARTS = [
  "#3b7ddd",
  "#ec7a2c",
  "#2ba36b",
  "#d6457b",
  "#8e63ce",
  "#c9a514",
  "#1aa6b8",
  "#9c6b4e",
  "#7f8796",
  "#8fbf3a",
];
/** The largest displacement, against the scene's size. */
const AMPLITUDE = { signed: 0.2, size: 0.1, part: 0 };
const MOST_LABELS = 40;
const LONGEST_LABEL = 18;
const MARGIN = 22;

export function isFlat({ points, fields }: Scene): boolean {
  const hasDepth = (triples: number[] = []): boolean => triples.some((value, i) => i % 3 === 2 && value !== 0);
  return !hasDepth(points) && !fields.some(({ motion }) => hasDepth(motion));
}

export class Painter {
  private readonly context: CanvasRenderingContext2D;
  private readonly scene: Scene;
  private readonly count: number;
  private readonly isFlat: boolean;
  /** Each point's place on the canvas and nearness to the eye, laid out as the scene's points. */
  private seen: number[] = [];

  constructor(canvas: HTMLCanvasElement, scene: Scene) {
    this.context = canvas.getContext("2d") as CanvasRenderingContext2D;
    this.scene = scene;
    this.count = scene.points.length / 3;
    this.isFlat = isFlat(scene);
  }

  /** `swing` goes from 1 to −1 and back as a mode vibrates. */
  paint(field: Field, camera: Camera, swing: number): void {
    const { context, scene } = this;
    const { canvas } = context;
    const { clientWidth: width, clientHeight: height } = canvas;
    if (width === 0) return;
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    context.scale(devicePixelRatio, devicePixelRatio);
    context.lineJoin = context.lineCap = "round";

    // The frame holds both ends of the swing, so that it stands still.
    const ends = [1, field.vibrates ? -1 : 0].flatMap((end) => this.project(field, camera, end));
    const [[left, right], [top, bottom]] = [0, 1].map((axis) => extent(ends, axis));
    const fits = [(width - 2 * MARGIN) / (right - left || 1), (height - 2 * MARGIN) / (bottom - top || 1)];
    const zoom = Math.min(...fits);
    // A graph's axes have no common unit, so they may fill the canvas.
    const zooms = scene.labels && this.isFlat ? [Math.min(fits[0], 2 * fits[1]), fits[1], zoom] : [zoom, zoom, zoom];
    const shifts = [(width - zooms[0] * (left + right)) / 2, (height - zooms[1] * (top + bottom)) / 2, 0];
    this.seen = this.project(field, camera, swing).map((value, i) => zooms[i % 3] * value + shifts[i % 3]);

    const values = field.scale === "part" ? field.values : field.values.map((value) => value * swing);
    if (scene.faces.length > 0) this.paintFaces(values, field.scale);
    else if (scene.edges.length > 0 && !scene.labels) this.paintCurve(values, field.scale);
    else {
      this.paintEdges();
      this.paintPoints(values, field.scale, zoom);
      this.paintLabels();
    }
  }

  /** The point under the pointer, or −1. */
  pointAt(x: number, y: number): number {
    let [nearest, least] = [-1, 12];
    for (let i = 0; i < this.count; i++) {
      const distance = Math.hypot(this.seen[3 * i] - x, this.seen[3 * i + 1] - y);
      if (distance < least) [nearest, least] = [i, distance];
    }
    return nearest;
  }

  private project({ motion, scale }: Field, { yaw, pitch }: Camera, swing: number): number[] {
    const moved = this.scene.points.map((value, i) => value + AMPLITUDE[scale] * swing * (motion?.[i] ?? 0));
    const [cosYaw, sinYaw, cosPitch, sinPitch] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
    for (let i = 0; i < moved.length; i += 3) {
      const [away, z] = [sinYaw * moved[i] + cosYaw * moved[i + 1], moved[i + 2]];
      moved[i] = cosYaw * moved[i] - sinYaw * moved[i + 1];
      moved[i + 1] = -(cosPitch * away + sinPitch * z);
      moved[i + 2] = cosPitch * z - sinPitch * away;
    }
    return moved;
  }

  private trace(points: number[]): void {
    this.context.beginPath();
    for (const i of points) this.context.lineTo(this.seen[3 * i], this.seen[3 * i + 1]);
  }

  private paintFaces(values: number[], scale: Field["scale"]): void {
    const { context, seen } = this;
    const faces = Array.from({ length: this.scene.faces.length / 4 }, (_, f) => {
      const corners = this.scene.faces.slice(4 * f, 4 * f + 4);
      return { corners, nearness: corners.reduce((sum, i) => sum + seen[3 * i + 2], 0) };
    });
    context.lineWidth = 0.7;
    for (const { corners } of faces.sort((a, b) => a.nearness - b.nearness)) {
      const sum = (of: (value: number) => number): number => corners.reduce((total, i) => total + of(values[i]), 0);
      // A plain mean would turn a vector that alternates in sign grey.
      const value = ((sum(Number) < 0 ? -1 : 1) * sum(Math.abs)) / 4;
      const light = 0.78 + 0.26 * facing(seen, corners);
      context.fillStyle = colourOf(value, scale, light);
      context.strokeStyle = colourOf(value, scale, 0.8 * light);
      this.trace(corners);
      context.closePath();
      context.fill();
      context.stroke();
    }
  }

  private paintCurve(values: number[], scale: Field["scale"]): void {
    const { context, scene } = this;
    context.lineWidth = 5;
    for (let e = 0; e < scene.edges.length; e += 2) {
      const ends = scene.edges.slice(e, e + 2);
      context.strokeStyle = colourOf((values[ends[0]] + values[ends[1]]) / 2, scale, 0.92);
      this.trace(ends);
      context.stroke();
    }
  }

  private paintEdges(): void {
    const { context, scene } = this;
    context.strokeStyle = `rgb(128 136 150 / ${scene.edges.length > 4000 ? 0.2 : 0.45})`;
    context.lineWidth = 0.8;
    for (let e = 0; e < scene.edges.length; e += 2) {
      this.trace(scene.edges.slice(e, e + 2));
      context.stroke();
    }
  }

  private paintPoints(values: number[], scale: Field["scale"], zoom: number): void {
    const { context, seen, count } = this;
    const usual = Math.max(2, Math.min(7, 70 / Math.sqrt(count)));
    const swollen = (0.6 * zoom) / Math.cbrt(count);
    for (const i of Array.from(values.keys()).sort((a, b) => seen[3 * a + 2] - seen[3 * b + 2])) {
      const radius = this.scene.swells ? Math.max(0.6, swollen * Math.abs(values[i])) : usual;
      context.fillStyle = colourOf(values[i], scale, 1);
      context.beginPath();
      context.arc(seen[3 * i], seen[3 * i + 1], radius, 0, 2 * Math.PI);
      context.fill();
      if (radius < 3) continue;
      context.strokeStyle = colourOf(values[i], scale, 0.75);
      context.stroke();
    }
  }

  /** A label that would cover an earlier one is left to the pointer. */
  private paintLabels(): void {
    const { context, seen } = this;
    const { labels = [] } = this.scene;
    if (labels.length > MOST_LABELS) return;
    context.font = "12px system-ui, sans-serif";
    context.fillStyle = getComputedStyle(context.canvas).color;
    const taken: { x: number; y: number; width: number }[] = [];
    for (const [i, label] of labels.entries()) {
      const text = label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1)}…` : label;
      const { width } = context.measureText(text);
      const x = Math.max(0, Math.min(context.canvas.clientWidth - width, seen[3 * i] - width / 2));
      const y = seen[3 * i + 1] - 10;
      if (taken.some((other) => Math.abs(other.y - y) < 13 && other.x < x + width + 3 && x < other.x + other.width + 3))
        continue;
      taken.push({ x, y, width });
      context.fillText(text, x, y);
    }
  }
}

function extent(triples: number[], axis: number): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = axis; i < triples.length; i += 3) [low, high] = [Math.min(low, triples[i]), Math.max(high, triples[i])];
  return [low, high];
}

/** From 0 for a face edge-on to a lamp above the viewer, to 1 for one that faces it. */
function facing(seen: number[], [a, b, c, d]: number[]): number {
  const [u, v] = [
    [a, c],
    [b, d],
  ].map(([from, to]) => [0, 1, 2].map((axis) => seen[3 * to + axis] - seen[3 * from + axis]));
  const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
  return Math.abs(-0.3 * normal[0] - 0.65 * normal[1] + 0.7 * normal[2]) / (Math.hypot(...normal) || 1);
}

function colourOf(value: number, scale: Field["scale"], light: number): string {
  if (scale === "part") return PARTS[value] ?? `hsl(${(value * 137.5) % 360} 60% 50%)`;
  const stops = SCALES[scale];
  const position = (stops.length - 1) * (scale === "signed" ? (value + 1) / 2 : Math.abs(value));
  const below = Math.min(stops.length - 2, Math.floor(position));
  const mixed = stops[below].map((part, i) =>
    Math.round(light * (part + (position - below) * (stops[below + 1][i] - part))),
  );
  return `rgb(${mixed.join(" ")})`;
}
