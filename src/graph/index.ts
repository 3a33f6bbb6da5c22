export { type Clustering, cluster } from "./cluster.js";
export { betweenness, type CurrentOptions, resistance } from "./currents.js";
export { Graph, type GraphOptions, type PointOptions } from "./graph.js";
export { bisect, type Partition, spectralOrder } from "./order.js";
export { embed, fiedler, type LaplacianOptions, spectrum } from "./spectrum.js";
