// The programs here are shell scripts, so these tests need a Unix.

import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after, test } from "node:test";
import { findProgram, type Places, requireServer } from "../src/program";

const root = mkdtempSync(join(tmpdir(), "expressc-"));
after(() => rmSync(root, { recursive: true }));

function script(name: string, body = "", mode = 0o755): string {
  const path = join(root, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `#!/bin/sh\n${body}\n`, { mode });
  return path;
}

const installed = script("bin/expressc");
const inWorkspace = script("workspace/expressc");
const places: Places = { searchPath: "", home: root, trustedFolder: undefined };

test("a name is looked for on PATH, past files that cannot be run", () => {
  const searchPath = `${dirname(script("text/expressc", "", 0o644))}:${dirname(installed)}`;
  assert.equal(findProgram("expressc", { ...places, searchPath }), installed);
  assert.equal(findProgram("", { ...places, searchPath }), installed);
  assert.throws(() => findProgram("other", { ...places, searchPath }), /"other" is not on PATH/);
});

test("a path may be absolute or start at home", () => {
  assert.equal(findProgram(installed, places), installed);
  assert.equal(findProgram("~/bin/expressc", places), installed);
  assert.throws(() => findProgram("~/bin", places), /There is no program at/);
});

test("a program in the workspace needs trust and a path", (context) => {
  const [before, trustedFolder] = [process.cwd(), dirname(inWorkspace)];
  process.chdir(trustedFolder);
  context.after(() => process.chdir(before));
  assert.throws(() => findProgram("expressc", { ...places, searchPath: ".::" }), /not on PATH/);
  assert.throws(() => findProgram("./expressc", places), /needs a trusted workspace/);
  assert.equal(findProgram("./expressc", { ...places, trustedFolder }), inWorkspace);
});

test("an old program is told from a broken one", async () => {
  await requireServer(script("new", `test "$*" = "lsp --help"`));
  const old = script("old", `echo "error: unrecognized subcommand 'lsp'" >&2; exit 2`);
  await assert.rejects(requireServer(old), /too old to have a language server/);
  const broken = script("broken", "echo 'no such library' >&2; exit 127");
  await assert.rejects(requireServer(broken), /could not be run: no such library/);
});
