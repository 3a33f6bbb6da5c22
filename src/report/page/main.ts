// The script of a report's page. The build bundles it into a string.
import type { Report } from "../model.js";
import { reportView } from "./view.js";

const report: Report = JSON.parse(document.getElementById("report")?.textContent ?? "");
document.title = report.title;
document.querySelector("main")?.replaceChildren(reportView(report, "h1"));
