// Tokenizes text with the libraries that VS Code itself uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { loadWASM, OnigScanner, OnigString } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

export type Language = "express" | "part21";

/** A piece of text, and its innermost scope without the language's suffix. */
export type Token = [text: string, scope: string];

/** The text of a file, by its path from the extension's folder. */
export function read(path: string): string {
  return readFileSync(join(__dirname, "..", path), "utf8");
}

const registry = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(
    () => ({
      createOnigScanner: (patterns: string[]) => new OnigScanner(patterns),
      createOnigString: (text: string) => new OnigString(text),
    }),
  ),
  loadGrammar: async (scope: string) => {
    const path = `languages/${scope.replace("source.", "")}.tmLanguage.json`;
    return parseRawGrammar(read(path), path);
  },
});

/** The tokens of `text` that have a scope. It fails if one line takes over `limitMs`. */
export async function tokenize(language: Language, text: string, limitMs = 0): Promise<Token[]> {
  const grammar = await registry.loadGrammar(`source.${language}`);
  assert.ok(grammar);
  const tokens: Token[] = [];
  let state = INITIAL;
  for (const line of text.split("\n")) {
    const result = grammar.tokenizeLine(line, state, limitMs);
    assert.ok(!result.stoppedEarly, `too slow on ${line.slice(0, 40)}…`);
    state = result.ruleStack;
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      const scope = scopes.slice(1).at(-1)?.replace(`.${language}`, "");
      if (scope !== undefined) {
        tokens.push([line.slice(startIndex, endIndex), scope]);
      }
    }
  }
  return tokens;
}

/** Asserts, for each scope, which pieces of `text` have exactly that one. */
export async function assertScopes(
  language: Language,
  text: string,
  expected: Record<string, string[]>,
): Promise<void> {
  const tokens = await tokenize(language, text);
  for (const [scope, pieces] of Object.entries(expected)) {
    const found = tokens.filter((it) => it[1] === scope).map((it) => it[0]);
    assert.deepEqual({ [scope]: found }, { [scope]: pieces });
  }
}
