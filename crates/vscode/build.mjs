// Fills dist/ with the bundled extension, and the licences of everything in that bundle.

import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

rmSync("dist", { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ["src/extension.ts"],
  outdir: "dist",
  bundle: true,
  minify: true,
  metafile: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
});

// The client looks beside its own code for this script, which ends a server that does not answer.
const script = "terminateProcess.sh";
copyFileSync(`node_modules/vscode-languageclient/lib/node/${script}`, `dist/${script}`);

/**
 * @param {string} name
 * @param {string} folder
 * @returns {string}
 */
function licences(name, folder) {
  const files = readdirSync(folder).filter((it) => /^licen[cs]e/i.test(it));
  if (files.length === 0) {
    throw new Error(`${folder} has no licence file`);
  }
  const texts = files.map((it) => readFileSync(`${folder}/${it}`, "utf8"));
  return [`===== ${name} =====`, ...texts].join("\n\n");
}

const packageFolder = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const bundled = new Set(
  Object.keys(metafile.inputs).flatMap((it) => it.match(packageFolder) ?? []),
);
const notices = [...bundled].sort().map((it) => licences(it.replace(/.*node_modules\//, ""), it));
writeFileSync("dist/LICENSES.txt", [licences("expressc", "../.."), ...notices].join("\n\n"));
