import { reportScript, reportStyle } from "../generated/report-page.js";
import type { Report } from "./model.js";

/** A page that needs no other file. The report goes in as data, which the page's script shows only as text and pictures. */
export function reportHtml(report: Report): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>ritz report</title>
<style>${reportStyle}</style>
<main><noscript>This report needs JavaScript to draw itself.</noscript></main>
<script type="application/json" id="report">${JSON.stringify(report).replaceAll("<", "\\u003c")}</script>
<script>${reportScript}</script>
</html>
`;
}
