// Usage: node build.js OUTPUT_FOLDER. hatch_build.py runs it.
import { readFileSync } from "node:fs";
import { build } from "esbuild";

const [outdir] = process.argv.slice(2);
const common = { bundle: true, minify: true, outdir, target: ["chrome100", "firefox115", "safari16.4"] };

function notice(name) {
  const read = (file) => readFileSync(`node_modules/${name}/${file}`, "utf8");
  return `/*! ${name} ${JSON.parse(read("package.json")).version}\n\n${read("LICENSE")}*/`;
}

// The 3D view is a file of its own, so that a report without geometry stays small.
await build({ ...common, entryPoints: { page: "src/page.js", style: "styles/index.css" } });
await build({
  ...common,
  entryPoints: { view: "src/view/index.js" },
  globalName: "rhplanView",
  banner: { js: ["three", "fflate"].map(notice).join("\n") },
});
