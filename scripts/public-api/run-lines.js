// Runs each argument as a line of the built command, and prints their outputs as JSON. One process is far quicker than one each.
import { once } from "node:events";

const [lines, outputs] = [process.argv.slice(2), []];
const { write } = process.stdout;
process.stdout.setMaxListeners(0);
for (const [i, line] of lines.entries()) {
  outputs[i] = "";
  process.stdout.write = (text) => {
    outputs[i] += text;
    return true;
  };
  process.argv.splice(2, Infinity, ...line.split(" "));
  await import(`../../dist/cli.js?${i}`);
  // The command has ended when it leaves nothing to wait for.
  await new Promise(setImmediate).then(() => once(process, "beforeExit"));
}
write.call(process.stdout, JSON.stringify(outputs));
