// Unrolls a Swiss roll: the first axis of its neighbour graph's embedding runs along the spiral.
import { swissRoll } from "ritz/gallery";
import { embed, Graph } from "ritz/graph";

const { coordinates: points } = swissRoll(3000);
const graph = Graph.fromPoints(points, { neighbours: 10 });
const [along] = (await embed(graph, { dimensions: 1 })).coordinates;

const radius = (i) => Math.hypot(points.data[i], points.data[i + 2 * points.rows]);
const order = Array.from(along.keys()).sort((i, j) => along[i] - along[j]);
const means = [0, 1, 2, 3, 4].map((fifth) =>
  order.slice(600 * fifth, 600 * (fifth + 1)).reduce((sum, i) => sum + radius(i) / 600, 0),
);
console.log(`Mean radius of each fifth of the axis: ${means.map((mean) => mean.toFixed(1)).join(" ")}`);
