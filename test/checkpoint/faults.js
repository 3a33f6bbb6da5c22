// Preloaded into the command. Its clock advances with each reading, so saves fall at the same steps on any machine.
// FAULT is "what@when": a signal to send or ENOSPC, and the save, counting from 1, in the middle of which it happens.
import fs from "node:fs";

let now = 0;
performance.now = () => ++now;

const [fault, when] = process.env.FAULT.split("@");
const { openSync, writeSync } = fs;
let [saves, draft, writes] = [0, undefined, 0];
fs.openSync = (path, ...rest) => {
  const file = openSync(path, ...rest);
  if (String(path).endsWith(".part")) [saves, draft, writes] = [saves + 1, file, 0];
  return file;
};
fs.writeSync = (file, ...rest) => {
  if (file === draft && ++writes === 4) {
    if (fault === "ENOSPC" && saves >= Number(when))
      throw Object.assign(new Error(fault), { code: fault, syscall: "write" });
    if (saves === Number(when)) process.kill(process.pid, fault);
  }
  return writeSync(file, ...rest);
};
