// Two groups of friends, and the person who connects them.
import { betweenness, cluster, Graph } from "ritz/graph";
import { decodeMatrix } from "ritz/io";

const friendships = "source,target\nAda,Ben\nBen,Cy\nCy,Ada\nCy,Di\nBen,Di\nDi,Eve\nEve,Flo\nFlo,Gus\nGus,Eve\n";
const { matrix, ids } = await decodeMatrix(friendships);
const graph = Graph.fromMatrix(matrix, { ids });

const { parts } = await cluster(graph, { clusters: 2 });
for (const part of [0, 1]) console.log(graph.ids.filter((_, i) => parts[i] === part).join(" "));

const { centralities } = await betweenness(graph);
console.log(`Most current flows through ${graph.ids[centralities.indexOf(Math.max(...centralities))]}`);
